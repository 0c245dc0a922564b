"""The measures of one catalog, and their stored results."""
