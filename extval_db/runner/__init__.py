"""Find what is missing, and compute it in processes that can be stopped."""
