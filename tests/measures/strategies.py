"""Connected graphs for Hypothesis, glued from the parts at which shortcuts go wrong."""

import itertools

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from tests.support import graph_of

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=HealthCheck)


@st.composite
def graphs(draw, most_parts=12):
    """Each part is a path, an ear, a clique, a hub, a twin or some random edges. The numbering is shuffled."""
    rng, edges, n = draw(st.randoms(use_true_random=True)), [(0, 1)], 2
    kinds = st.sampled_from(["path", "ear", "clique", "hub", "twin", "edges"])
    for kind, size in draw(st.lists(st.tuples(kinds, st.integers(1, 7)), max_size=most_parts)):
        u, v, fresh = rng.randrange(n), rng.randrange(n), list(range(n, n + size))
        if kind in ("path", "ear"):
            edges += itertools.pairwise([u, *fresh, v] if kind == "ear" else [u, *fresh])
        elif kind == "clique":
            edges += [*itertools.combinations(fresh, 2), (u, fresh[0]), (v, fresh[-1])]
        elif kind == "hub":
            edges += [(n, w) for w in range(n) if w == u or rng.random() < size / 7]
        elif kind == "twin":
            edges += [(n, a + b - u) for a, b in edges if u in (a, b)] + [(n, u)] * (size % 2)
        else:
            edges += [tuple(rng.sample(range(n), 2)) for _ in range(3 * size)]
        n = 1 + max(map(max, edges))
    number = rng.sample(range(n), n)
    return graph_of((number[u], number[v]) for u, v in edges)
