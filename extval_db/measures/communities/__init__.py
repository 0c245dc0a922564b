"""Algorithms that find clusters of vertices."""
