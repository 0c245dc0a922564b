"""The only code that opens a catalog."""
