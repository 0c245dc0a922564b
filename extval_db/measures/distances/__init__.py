"""Distances, the diameter, and what it costs to search for them."""
