"""Find out when a result on random graphs also holds on real networks."""
