"""Users' own measures: Python functions, programs, and results computed elsewhere."""
