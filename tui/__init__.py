"""The terminal UI behind `extval browse`."""
