"""Starter networks and grid presets."""
