"""What it takes to build and credit one network."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from extval_db.extras import Repeated
from scripts.starter_networks.sources import Source

Edges = Iterable[tuple[Any, ...]]  # two labels, which are all text or all numbers, and perhaps a weight


@dataclass(frozen=True)
class Recipe:
    name: str
    domain: str
    description: str
    source: Source
    edges: Callable[[Path], Edges]  # from the folder of the unpacked source
    authors: str = ""  # where they are not those of the whole source
    directed: bool = False
    weights: str = ""  # what they are. Without a third value, each pair counts 1
    repeated: Repeated = "sum"


def sharing_a_group(memberships: Iterable[tuple[Hashable, str]]) -> Edges:
    """Given (group, member) pairs, join every two members of a group."""
    groups = defaultdict(set)
    for group, member in memberships:
        groups[group].add(member)
    return [pair for members in groups.values() for pair in itertools.combinations(members, 2)]
