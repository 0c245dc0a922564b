"""How vertices with given degrees are joined."""
