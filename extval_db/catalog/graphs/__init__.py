"""Graphs in the catalog: their edges, labels, names and twins."""
