"""From files to a verdict, beside the release. `python -m benchmarks.study 120` takes that many of the networks."""

import sys
import tempfile
from pathlib import Path

from benchmarks.graphs import scaled
from benchmarks.release import RELEASE, compile_kernels, extval_of
from benchmarks.support import ROOT, SHARED, set_up, show
from extval_db.measures.registry import paper_measures

_REHEARSED_NETWORKS = 16
_LIMIT_SECONDS = 60  # the cliques of two of the release's twins would take far longer


def main(count: int | None = None) -> None:
    folder = SHARED / "networks" / "files" if SHARED.is_dir() else ROOT / "data" / "networks"
    files = sorted(file for file in folder.iterdir() if file.name != "credits.csv" and file.suffix != ".md")
    chosen = _evenly(files, count or scaled(len(files)))
    seconds = {}
    for version in ("release", "this"):
        compile_kernels(version)
        _cpu_of_steps(version, _evenly(chosen, _REHEARSED_NETWORKS))  # it compiles the readers and the twins' kernels
        steps = _cpu_of_steps(version, chosen)
        seconds[version] = steps | {"all": sum(steps.values())}
    rows = [
        {"step": step, "release": theirs, "this": seconds["this"][step], "share": seconds["this"][step] / theirs}
        for step, theirs in seconds["release"].items()
    ]
    show(f"CPU seconds of a study of {len(chosen)} networks, against {RELEASE}", rows)


def _evenly(files: list[Path], count: int) -> list[Path]:
    count = min(count, len(files))
    return [files[place * len(files) // count] for place in range(count)]


def _cpu_of_steps(version: str, files: list[Path]) -> dict[str, float]:
    as_in_the_paper = [] if version == "release" else ["--one-mode"]  # the release reads matrices in no other way
    steps = {
        "ingest": ["ingest", *as_in_the_paper, *files],
        "grid": ["generate", "preset", "demo"],
        "twins": ["twin", "--where", "in_study"],
        "measures": ["run", "--measure", ",".join(paper_measures()), "--timeout", _LIMIT_SECONDS],
        "validity": ["validity"],
    }
    with tempfile.TemporaryDirectory() as folder:
        catalog = Path(folder, "study.duckdb")
        return {
            step: extval_of(version, catalog, *words, status=(0, 1) if step == "measures" else (0,)).cpu
            for step, words in steps.items()
        }


if __name__ == "__main__":
    set_up()
    main(int(sys.argv[1]) if sys.argv[1:] else None)
