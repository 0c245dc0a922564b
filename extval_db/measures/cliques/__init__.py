"""Maximal cliques, the clique number and colouring."""
