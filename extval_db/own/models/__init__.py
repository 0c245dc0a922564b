"""Users' own generators: Python functions and programs."""
