"""`hunt` on planted truths, and `pick --typical` on the reference data: python -m benchmarks.hunting [TRIALS]"""

import sys
from statistics import fmean, median
from typing import Any

import numpy as np

from benchmarks import planted_hunts as planted
from benchmarks.support import SHARED, fill, scratch_catalog, set_up, show, wrong_values
from extval_db.analysis.hunting.judging import HARD_REGION

_PEAKS = {"a peak": (0.1, 0.0), "a narrow peak": (0.06, 0.0), "a peak with 30% noise": (0.1, 0.3)}  # width and noise
_HIGH_ENOUGH, _MOST_FALSE, _MOST_ERROR = 0.8, 0.03, 0.65


def main(trials: int = 200) -> None:
    simulate(trials)
    if SHARED.is_dir():
        _pick()


def simulate(trials: int) -> None:
    peaks = [_on_peaks(name, trials) for name in _PEAKS]
    show(f"{trials} hunts of {planted.SAMPLES} samples", peaks)
    if peaks[0]["reaching 80%"] < _HIGH_ENOUGH:
        wrong_values.append("the height that hunts reach")
    noises: list[dict[str, Any]] = [
        {
            "truth": name,
            "hard region": fmean(planted.concluded(noise, at).verdict == HARD_REGION for at in range(trials)),
        }
        for name, noise in planted.NOISES.items()
    ]
    show("Where the settings do not matter", noises)
    wrong_values.extend(f"hard regions in {row['truth']}" for row in noises if row["hard region"] > _MOST_FALSE)


def _on_peaks(name: str, trials: int) -> dict[str, Any]:
    width, noise = _PEAKS[name]
    heights, judgements = zip(*(planted.on_a_peak(seed, noise, width) for seed in range(trials)), strict=True)
    shape = (planted.SAMPLES, planted.DIMENSIONS)
    at_random = [planted.peak(seed, width)(np.random.default_rng(seed).random(shape)).max() for seed in range(trials)]
    return {
        "truth": name,
        "median height": median(heights),
        "by random search": float(median(at_random)),
        "reaching 80%": fmean(height >= _HIGH_ENOUGH for height in heights),
        "hard region": fmean(one.verdict == HARD_REGION for one in judgements),
    }


def _pick() -> None:
    with scratch_catalog() as catalog:
        fill(catalog, "networks")
        catalog.run()
        firsts = {count: catalog.pick(count, typical=True)[0] for count in (5, 10, 20)}
    rows = [{"picks": count, "error_ratio": first["error_ratio"]} for count, first in firsts.items()]
    show("The error of typical picks on unseen costs, as a share of that of random ones", rows)
    if firsts[10]["error_ratio"] > _MOST_ERROR:
        wrong_values.append("the error of ten typical picks")


if __name__ == "__main__":
    set_up()
    main(*map(int, sys.argv[1:]))
