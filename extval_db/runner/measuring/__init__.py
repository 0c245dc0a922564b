"""Measures as jobs: which are missing, how each is computed, and how its result is stored."""
