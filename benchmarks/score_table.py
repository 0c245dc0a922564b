"""Print the table of verdicts in docs/reproduction.md for a catalog: python -m benchmarks.score_table CATALOG."""

import sys

import extval_db
from benchmarks.support import set_up, show
from extval_db.analysis.scoring import verdicts
from extval_db.analysis.scoring.words import adds_to_size, share_text
from extval_db.rows import Row

_HEADINGS = {"size": "size", "grid": "grid", "twin": "twins", "real": "real neighbours"}
_SHORT = {
    verdicts.VALUES: "**values**",
    verdicts.TREND: "trend",
    verdicts.TREND_AT_SIZE: "trend at equal size",
    verdicts.WEAK: "weak",
    verdicts.NO_TREND: "none",
    verdicts.BASELINE: "",
}


def _cell(row: Row | None) -> str:
    if row is None:
        return "–"
    within = "" if row["within_2x"] is None else share_text(row["within_2x"])
    trend = f"{row['spearman_adjusted']:z.2f}".replace("-", "−") if adds_to_size(row) else ""
    return ", ".join(filter(None, [within, trend, _SHORT.get(row["verdict"], row["verdict"])]))


def main(path: str) -> None:
    rows = {(row["metric"], row["predictor"]): row for row in extval_db.open(path).validity()}
    lines = [
        [f"`{metric}`", *(_cell(rows.get((metric, predictor))) for predictor in _HEADINGS)]
        for metric in dict.fromkeys(metric for metric, _ in rows)
    ]
    print("A cell has the share within a factor of 2, the rank correlation beyond size, and what is predicted.\n")
    for cells in (["metric", *_HEADINGS.values()], ["---"] * (len(_HEADINGS) + 1), *lines):
        print(f"| {' | '.join(cells)} |")
    shown = ("metric", "networks", "groups", "within_2x", "typical_factor", "spearman")
    show("Twins", [{name: row[name] for name in shown} for row in rows.values() if row["predictor"] == "twin"])


if __name__ == "__main__":
    set_up()
    main(*sys.argv[1:])
