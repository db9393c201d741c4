"""Transitive closure: strong components, and then one pass that ORs rows from the sinks up."""

from wordram.matrix.closure._closure import close_lists, transitive_closure
