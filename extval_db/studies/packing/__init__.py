"""`pack`: a study as one archive, which tells nothing of the machine that it came from."""
