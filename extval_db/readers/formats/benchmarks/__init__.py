"""Formats of benchmark collections and programming challenges."""
