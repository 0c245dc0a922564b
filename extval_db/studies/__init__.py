"""Whole studies in one call: the demo, and the paper's."""
