"""The figures of `compare` and `scaling`."""
