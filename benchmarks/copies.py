"""Whether `compare` tells a real program from its copy: python -m benchmarks.copies [COMPARISONS]

Each round times the program, its copy, and a copy with 10% more work, five of each. Then it times the plain copies
again, in a run of their own, beside processes that keep each core busy. Each of five is compared with each of five
others, so the 25 comparisons of a round share their times.
"""

import contextlib
import itertools
import logging
import math
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks.support import scratch_catalog, set_up, show, wrong_values
from extval_db.analysis.comparing.contest import field_of, read_costs
from extval_db.analysis.comparing.pairs import judged_pairs
from extval_db.api import Catalog
from extval_db.runner.cores import available_cores

# It walks through a megabyte, so that both the processor and the caches matter.
_PROGRAM = """
#include <stdlib.h>
static volatile unsigned cells[1 << 18];
int main(int count, char **words) {
    unsigned place = 1;
    for (long steps = atol(words[1]); steps != 0; steps--)
        cells[(place = place * 1664525 + 1013904223) >> 14] += place;
    return 0;
}
"""
_STEPS = 10_000_000
_NETWORKS = 50
_COPIES = 5
_MOST_FALSE, _LEAST_FOUND = 0.05, 0.9


def main(comparisons: int = 100) -> None:
    if not shutil.which("cc"):
        print("Skipping the copies: cc is not installed.")
        return
    logging.getLogger("extval_db").setLevel(logging.ERROR)
    differed: Counter[str] = Counter()
    rounds = math.ceil(comparisons / _COPIES**2)
    with scratch_catalog() as catalog:
        program = _built(catalog.path.parent)
        catalog.generate("er", n=100, degree=6, seed=range(_NETWORKS))
        kinds = {"base": _STEPS, "copy": _STEPS, "more": round(1.1 * _STEPS)}
        names = {kind: [f"{kind}{number}" for number in range(_COPIES)] for kind in kinds}
        for kind, steps in kinds.items():
            for name in names[kind]:
                catalog.add_command(name, f"{program} {steps}", timed=True)
        for _ in range(rounds):
            catalog.run([name for some in names.values() for name in some], again=True)
            differed["a copy, timed together"] += _leads(catalog, names["base"], names["copy"], 0, 1)
            differed["10% more work"] += _leads(catalog, names["base"], names["more"], 0)
            with _under_load(program):
                catalog.run(names["copy"], again=True)
            differed["a copy, under load"] += _leads(catalog, names["base"], names["copy"], 0, 1)
    total = rounds * _COPIES**2
    show("Called different", [{"against": case, "comparisons": total, "different": n} for case, n in differed.items()])
    for case, count in differed.items():
        if count / total > _MOST_FALSE if "copy" in case else count / total < _LEAST_FOUND:
            wrong_values.append(f"the verdicts on {case}")


def _built(folder: Path) -> Path:
    program = folder / "walk"
    subprocess.run(["cc", "-O1", "-x", "c", "-o", program, "-"], input=_PROGRAM, text=True, check=True)
    return program


def _leads(catalog: Catalog, firsts: list[str], seconds: list[str], *counted: int) -> int:
    """Count the comparisons in which one of these positions is the better. Each graph is a group of its own."""
    with catalog.reading() as connection:
        costs, rules = read_costs(connection, firsts + seconds, higher_is_better=None, tolerance=0)
        field = field_of(connection, costs, rules)
    count = 0
    for both in itertools.product(range(len(firsts)), range(len(firsts), len(costs))):
        matches = [rules.match(one.network, [one.results[at] for at in both]) for one in field.matches.values()]
        [pair] = judged_pairs(matches, list(field.matches), rules)
        count += pair.better in counted
    return count


@contextlib.contextmanager
def _under_load(program: Path) -> Iterator[None]:
    endless = [subprocess.Popen([program, "-1"]) for _ in range(available_cores())]
    try:
        yield
    finally:
        for process in endless:
            process.kill()
            process.wait()


if __name__ == "__main__":
    set_up()
    main(*map(int, sys.argv[1:]))
