"""Programs that can be installed, each driven by its best routes from plain input to an answer."""
