"""The paper's measures on the real networks, with one worker: against the release and the authors' programs."""

import shutil
from pathlib import Path

import extval_db
from benchmarks.graphs import scaled
from benchmarks.release import RELEASE, compile_kernels, extval_of, run_paper_measures
from benchmarks.support import SHARED, check_values, ratio, reference_seconds, scratch_catalog, show


def main() -> None:
    rows = []
    with scratch_catalog() as catalog:
        files = sorted((SHARED / "networks" / "files").glob("*"))
        if files:
            extval_of("release", catalog.path, "ingest", *files[: scaled(len(files))])
        else:
            extval_of("release", catalog.path, "generate", "preset", "demo")
        for version in ("release", "this"):
            compile_kernels(version)
            copy = extval_db.open(shutil.copy(catalog.path, catalog.path.with_name(f"{version}.duckdb")))
            extval_of(version, copy.path, "run", "--where", "false")  # upgrading the catalog is no part of the time
            used = run_paper_measures(version, copy.path, 1)
            [[in_jobs]] = copy.sql("SELECT sum(seconds) FROM results").tuples
            sources = [Path(source or "").name for source in copy.list().column("source")]
            authors = sum(reference_seconds().get(source, {}).get("total", 0) for source in sources)
            rows.append(
                {"version": version, **vars(used), "cpu of the jobs": in_jobs, "authors": authors or None}
                | {"times less CPU": ratio(authors, used.cpu)}
            )
        if scaled(len(files)) == len(files):
            check_values(copy, "networks/expected.csv")
    show(f"The whole `run` command on {len(sources)} networks, against {RELEASE}", rows)
