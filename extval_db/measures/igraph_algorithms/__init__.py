"""The measures that igraph computes: algorithms that the paper left out, one to a file."""
