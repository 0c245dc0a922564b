"""How well predictions agree with observations, and what to say of that."""
