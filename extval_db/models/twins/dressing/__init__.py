"""Give a twin the directions, weights and sides of its network."""
