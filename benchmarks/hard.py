"""The networks on which the authors' programs were slowest, under the default limits."""

from benchmarks.support import SHARED, check_values, extval, scratch_catalog, show
from extval_db import ReadOptions


def main() -> None:
    with scratch_catalog() as catalog:
        if SHARED.is_dir():
            catalog.ingest(SHARED / "networks" / "hard", options=ReadOptions(one_mode=True))
        else:
            catalog.generate("er", n=300, degree=[100, 150])
        extval(catalog, "run", "--jobs", 1, status=(0, 1))
        check_values(catalog, "networks/hard_expected.csv")
        rows = catalog.sql("""
            SELECT
                name,
                arg_max(measure, seconds) FILTER (measure != 'maximal_cliques') AS "slowest other job",
                max(seconds) FILTER (measure != 'maximal_cliques') AS seconds,
                count(*) FILTER (measure != 'maximal_cliques' AND status NOT IN ('ok', 'undefined')) AS failed,
                any_value(coalesce(maximal_cliques::VARCHAR, status)) FILTER (measure = 'maximal_cliques') AS cliques,
                any_value(seconds) FILTER (measure = 'maximal_cliques') AS "seconds to count"
            FROM results JOIN networks USING (name) GROUP BY name ORDER BY lower(name)
        """)
    show("Hard networks", rows)
