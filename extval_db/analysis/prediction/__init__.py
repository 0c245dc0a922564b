"""`predict`: what graphs that are not in the catalog will probably cost."""
