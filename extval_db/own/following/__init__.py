"""Learn from the files that jobs open what else belongs to a user's code."""
