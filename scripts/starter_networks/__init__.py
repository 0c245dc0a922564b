"""Where the starter networks come from, and how each is extracted."""
