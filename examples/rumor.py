"""A function of the CSR arrays, with a parameter, seeds and two values. Add it with: extval measure add rumor.py"""

import numpy as np

import extval_db


@extval_db.measure(seeds=5, scale={"rounds": "log", "calls": "exponent_n"})
def rumor(indptr: np.ndarray, indices: np.ndarray, seed: int, share: float = 0.5) -> dict[str, int]:
    """Cost of telling a share of the vertices, if each that knows calls a random neighbour per round."""
    random = np.random.default_rng(seed)
    degrees = np.diff(indptr)
    knows = np.zeros(len(degrees), bool)
    knows[random.integers(len(degrees))] = True
    rounds = calls = 0
    while knows.mean() < share:
        callers = np.flatnonzero(knows)
        knows[indices[indptr[callers] + random.integers(degrees[callers])]] = True
        rounds += 1
        calls += len(callers)
    return {"rounds": rounds, "calls": calls}
