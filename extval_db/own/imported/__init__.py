"""`measure import`: results that were computed elsewhere, from a table to stored measures."""
