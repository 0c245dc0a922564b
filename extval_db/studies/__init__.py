"""Whole studies: the file that describes one, bringing it up to date, and packing it."""
