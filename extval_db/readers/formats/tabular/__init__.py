"""Formats that are tables of some kind, and mostly have no signature."""
