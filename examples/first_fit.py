"""A program as a measure: it knows nothing of extval, reads an edge list and prints JSON.

Add it with: extval measure add first_fit --command 'python3 first_fit.py {graph} {seed}' --seeds 3
"""

import json
import random
import sys
from collections import defaultdict
from pathlib import Path

neighbours = defaultdict(list)
for line in Path(sys.argv[1]).read_text().splitlines():
    u, v = map(int, line.split())
    neighbours[u].append(v)
    neighbours[v].append(u)

order = sorted(neighbours)
random.Random(int(sys.argv[2])).shuffle(order)
color: dict[int, int] = {}
for vertex in order:
    taken = {color.get(other) for other in neighbours[vertex]}
    color[vertex] = next(free for free in range(len(taken) + 1) if free not in taken)
print(json.dumps({"colors": max(color.values()) + 1}))
