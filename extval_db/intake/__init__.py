"""Bring graphs into a catalog: from files, Python objects and models."""
