"""Rows as text, graph files, and writing a file whole or not at all."""
