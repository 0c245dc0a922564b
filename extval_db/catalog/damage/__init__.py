"""Notice damage, tell what it cost, and save the rest."""
