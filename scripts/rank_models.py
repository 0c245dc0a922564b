"""Rank all built-in models for every built-in metric: `python -m scripts.rank_models CATALOG [NETWORKS]`.

It adds to the catalog what is missing, beginning with the folder NETWORKS, and writes the table into docs/models.md.
"""

import re
import sys
from collections.abc import Iterable
from pathlib import Path

import extval_db
from extval_db import ReadOptions
from extval_db.analysis.scoring import verdicts
from extval_db.models.registry import PAPER_MODELS, builtin_models
from extval_db.rows import Row

PAGE = Path(__file__).parents[1] / "docs" / "models.md"
SIZE = 2000  # that of the demo's grid for all, so that no model gains by its size
_TIMEOUT = 30
_TABLE = re.compile(r"(?<=<!-- ranking -->\n)(\|.*\n)*")


def fill(catalog: extval_db.Catalog) -> None:
    for preset in ["demo", *(name for name in builtin_models() if name not in PAPER_MODELS)]:
        catalog.generate_preset(preset, n=SIZE, seeds=1)
    catalog.run(where=f"in_study OR (kind = 'model' AND target_n = {SIZE})", timeout=_TIMEOUT)


def table(ranking: Iterable[Row]) -> str:
    """Return Markdown with a row per metric and a column per model, and first the share that each model reaches."""
    by_metric: dict[str, dict[str, Row]] = {}
    for row in ranking:
        by_metric.setdefault(row["metric"], {})[row["model"]] = row
    # The presets have no weights or directions, which some metrics need.
    by_metric = {metric: rows for metric, rows in by_metric.items() if any(row["models"] for row in rows.values())}
    reach = {row["model"]: row["reached"] or 0 for row in next(iter(by_metric.values())).values()}
    models = sorted(reach, key=lambda model: -reach[model])
    lines = [
        ["metric", *(f"`{model}`" for model in models)],
        ["---", *("---:" for _ in models)],
        ["*networks reached*", *(f"*{reach[model]:.0%}*" for model in models)],
        *([f"`{metric}`", *(_cell(rows[model]) for model in models)] for metric, rows in by_metric.items()),
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _cell(row: Row) -> str:
    if row["rank"] is None:
        return {verdicts.SIZE_ALONE: "size", verdicts.TIMEOUTS: "time-outs"}.get(row["verdict"], "–")
    if row["spearman"] is None:
        return "flat"
    text = f"{row['spearman_adjusted']:z.2f}".replace("-", "−")
    if row["verdict"] not in verdicts.FOLLOWS:
        return f"({text})"
    return f"**{text}**" if row["tied_with_best"] else text


def main(path: str, networks: str | None = None) -> None:
    catalog = extval_db.open(path)
    if networks:
        catalog.ingest(networks, options=ReadOptions(one_mode=True))
    fill(catalog)
    names = ", ".join(f"'{name}'" for name in builtin_models())
    written = table(catalog.validity(by="model", models=f"model IN ({names}) AND target_n = {SIZE}"))
    PAGE.write_text(_TABLE.sub(written, PAGE.read_text(encoding="utf-8")), encoding="utf-8")
    print(written)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
