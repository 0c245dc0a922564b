"""A function as a measure. Add it with: extval measure add greedy_colors.py"""

import igraph

import extval_db


@extval_db.measure(scale="log")
def greedy_colors(graph: igraph.Graph) -> int:
    """Colours used by greedy colouring, highest degree first."""
    color: dict[int, int] = {}
    for vertex in sorted(range(graph.vcount()), key=graph.degree, reverse=True):
        taken = {color.get(other) for other in graph.neighbors(vertex)}
        color[vertex] = next(free for free in range(len(taken) + 1) if free not in taken)
    return max(color.values()) + 1
