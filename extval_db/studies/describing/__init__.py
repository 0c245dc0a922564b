"""The study file: reading it, and writing one for a catalog."""
