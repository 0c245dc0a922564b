"""Questions asked of a catalog: how well the models predict real networks, and where not."""
