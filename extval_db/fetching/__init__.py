"""Download networks from public collections."""
