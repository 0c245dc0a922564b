"""One twin variant per file. Each declares `VARIANT`."""
