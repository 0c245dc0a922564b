"""The paper's measures through `run`: on the model graphs, and on the real networks with one and two workers."""

import shutil
import statistics
from pathlib import Path

import extval_db
from benchmarks.support import check_values, extval, fill, ratio, reference_seconds, scratch_catalog, show
from extval_db.measures.registry import paper_measures

_RUN = ("run", "--measure", ",".join(paper_measures()))


def main() -> None:
    reference = {file: times["total"] for file, times in reference_seconds().items()}
    with scratch_catalog() as catalog:
        fill(catalog, "models")
        extval(catalog, *_RUN, "--jobs", 1)
        check_values(catalog, "models/expected.csv")
        query = """
            SELECT coalesce(source, name), sum(seconds) FROM results JOIN networks USING (name) GROUP BY ALL ORDER BY 1
        """
        ours = {Path(source).name: seconds for source, seconds in catalog.sql(query).tuples}
    speedups = {file: ratio(reference.get(file), seconds) for file, seconds in ours.items()}
    show(
        "CPU seconds of all jobs on each model graph",
        (
            {"graph": file, "extval": ours[file], "reference": reference.get(file), "times faster": speedups[file]}
            for file in ours
        ),
    )
    if reference:
        print(f"Geometric mean: {statistics.geometric_mean(filter(None, speedups.values())):.1f} times faster")

    with scratch_catalog() as catalog:
        fill(catalog, "networks")
        total = sum(reference.get(Path(source or "").name, 0) for source in catalog.list().column("source"))
        copy = extval_db.open(shutil.copy(catalog.path, catalog.path.with_name("copy.duckdb")))
        runs = {1: extval(catalog, *_RUN, "--jobs", 1), 2: extval(copy, *_RUN, "--jobs", 2)}
        check_values(catalog, "networks/expected.csv")
    show(
        "The whole `run` command on the real networks",
        (
            {"workers": jobs, **vars(used), "reference": total or None, "times less CPU": ratio(total, used.cpu)}
            | {"gain by the clock": runs[1].clock / used.clock}
            for jobs, used in runs.items()
        ),
    )

    with scratch_catalog() as catalog:
        catalog.generate("girg", beta=[2.25, 2.55, 3, 3.9], temperature=[0, 0.53, 0.7, 0.88], seed=range(1, 9))
        copy = extval_db.open(shutil.copy(catalog.path, catalog.path.with_name("copy.duckdb")))
        one, two = extval(catalog, *_RUN, "--jobs", 1), extval(copy, *_RUN, "--jobs", 2)
    show(
        "128 GIRGs with n = 50,000, by the clock",
        [{"1 worker": one.clock, "2 workers": two.clock, "gain": one.clock / two.clock}],
    )
