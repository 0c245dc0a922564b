import networkx as nx


def lfr(n: int, seed: int, mu: float = 0.3, tau: float = 2.5) -> nx.Graph:
    """LFR benchmark: power-law degrees, and communities that blur as mu grows."""
    sizes = {"min_degree": 4, "max_degree": n // 20, "min_community": 10, "max_community": n // 10}
    return nx.LFR_benchmark_graph(n, tau, 1.5, mu, **sizes, max_iters=20_000, seed=seed)
