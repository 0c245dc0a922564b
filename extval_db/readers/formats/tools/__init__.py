"""Formats of graph libraries and drawing programs."""
