"""Altair charts of a catalog, and the report that holds them all."""
