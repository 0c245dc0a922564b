"""Formats of numerical software, in which a graph is a matrix."""
