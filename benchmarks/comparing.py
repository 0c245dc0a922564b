"""How often `compare` and `scaling` are wrong on planted truths: python -m benchmarks.comparing [TRIALS]"""

import sys
from statistics import fmean
from typing import Any

from benchmarks import planted_contests as planted
from benchmarks.support import show, wrong_values
from benchmarks.truths import LEAST_COVERED, MOST_FALSE
from extval_db.analysis.comparing.standings import standings


def main(trials: int = 500) -> None:
    contests = [_of_contest(name, trials) for name in planted.CONTESTS]
    show(f"Shares of {trials} comparisons on {planted.NETWORKS} networks", contests)
    growths = [_of_growth(name, trials) for name in planted.GROWTHS]
    show(f"Shares of {trials} fits to {len(planted.SIZES)} graphs", growths)
    for row in contests + growths:
        if row["false"] > MOST_FALSE or (row["covered"] is not None and row["covered"] < LEAST_COVERED):
            wrong_values.append(f"the verdicts or intervals of: {row['truth']}")


def _of_contest(name: str, trials: int) -> dict[str, Any]:
    case, mistakes, covered = planted.CONTESTS[name], [], []
    for seed in range(trials):
        rows = standings(planted.contest(case, seed))
        mistakes.append(planted.mistakes(case, rows.column("verdict")))
        if case.ratio is not None:
            covered.append(rows[-1]["ratio_low"] <= case.ratio <= rows[-1]["ratio_high"])
    return _shares(name, mistakes, covered)


def _of_growth(name: str, trials: int) -> dict[str, Any]:
    fits = [planted.fitted_growth(name, seed) for seed in range(trials)]
    exponent = planted.GROWTHS[name][2]
    covered = [fit.interval[0] <= exponent <= fit.interval[1] for fit in fits if exponent and fit.interval]
    return _shares(name, [planted.growth_mistakes(name, fit) for fit in fits], covered)


def _shares(name: str, mistakes: list[tuple[bool, bool]], covered: list[bool]) -> dict[str, Any]:
    false, missed = map(fmean, zip(*mistakes, strict=True))
    return {"truth": name, "false": false, "missed": missed, "covered": fmean(covered) if covered else None}


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
