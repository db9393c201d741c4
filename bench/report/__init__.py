"""Turning measurements into Markdown `tables` and pictures, and putting them into the manual's `pages`."""
