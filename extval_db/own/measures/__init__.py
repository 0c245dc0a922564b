"""Users' own measures: Python functions and programs."""
