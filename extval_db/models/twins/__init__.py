"""Random graphs that keep some of one network's structure."""
