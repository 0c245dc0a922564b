"""The few columns of `validity` that a reader needs, for a terminal and for a paper."""

import itertools

from extval_db.analysis.scoring.words import adds_to_size, bias_text, factor_text, share_text
from extval_db.output.latex import tabular
from extval_db.rows import Mark, Row, Rows
from extval_db.support.progress import counted

GLOSS = (
    "within ×2 is the share of the networks on which the predicted cost is within a factor of 2 of the real one, and "
    "typical the median factor. spearman is their rank correlation; beyond size is the same with the effect of n and m "
    "taken out."
)
_PAPER_NOTE = (
    "The typical factor is the median ratio of the larger to the smaller of real and predicted cost. The trend is "
    "their rank correlation with the effect of n and m taken out, and has a 95% bootstrap interval."
)
_OF_LIMITS = " A limit that only one side hit is a miss. Where both did, the network counts for the trend only."
_PAPER_HEADER = ("Networks", "Within\n×2", "Typical\nfactor", "Trend", "Interval", "Verdict")
_TO_FIT_A_PAGE = r"\footnotesize\setlength{\tabcolsep}{3pt}"
_PREDICTORS = {"grid": "Grid", "twin": "Twins", "real": "Neighbours", "size": "Size alone", "learned": "Learned"}


def blocks_of(rows: Rows) -> list[tuple[str, list[Row]]]:
    """Return the rows of each metric, after the name of their part if the networks are scored in parts."""
    by = None if rows.columns[0] in ("metric", "model", "axes") else rows.columns[0]

    def key(row: Row) -> tuple[str, str]:
        return f"{f'no {by}' if row[by] is None else row[by]}: " if by else "", row["metric"]

    return [(part, list(block)) for (part, _), block in itertools.groupby(rows, key)]


def is_measured(block: list[Row]) -> bool:
    return any(row["networks"] or row["censored"] or row["crashed"] for row in block)


def short_row(row: Row) -> Row:
    who = _who(row)
    short = {who: row[who], "networks": row["networks"], "within ×2": _within(row), "typical": _typical(row)}
    trend = " ".join(filter(None, [_trend(row).rjust(5), _interval(row)]))
    short |= {"spearman": _two(row["spearman"]), "beyond size (95%)": trend if adds_to_size(row) else None}
    if who == "model":
        short["reached"] = None if row["reached"] is None else f"{row['reached']:4.0%}"
    elif who == "predictor":
        short["bias"] = bias_text(row)
    return short | {"verdict": row["verdict"]}


def latex_table(rows: Rows) -> str:
    """Return the rows of `Catalog.validity` as a table for a paper, with each cost's title, unit and time limit."""
    shown = [(part, block) for part, block in blocks_of(rows) if is_measured(block)] or blocks_of(rows)
    blocks = [(part + _title(block[0]), [_paper_row(row) for row in block]) for part, block in shown]
    first = _who(dict.fromkeys(rows.columns)).capitalize()
    note = _PAPER_NOTE + _OF_LIMITS * any(row["censored"] or row["censored_models"] for row in rows)
    table = tabular([first, *_PAPER_HEADER], blocks, [False, True, True, True, True, True, False], note)
    return f"{{{_TO_FIT_A_PAGE}\n{table}}}\n"


def _title(row: Row) -> str:
    title = row["title"].removeprefix("the ")
    facts = [f"unit: {row['unit']}"] if row["unit"] else []
    if row["time_limit"]:
        facts.append(f"highest time limit: {row['time_limit']:g} s")
    if row["machine"]:
        facts.append(f"machine: {row['machine']}")
    if row["censored"]:
        facts.append(f"{counted(row['censored'], 'network')} over a limit")
    if row["crashed"]:
        facts.append(f"{row['crashed']:,} crashed")
    title = title[0].upper() + title[1:] if " " in title else title
    return f"{title} ({'; '.join(facts)})" if facts else title


def _paper_row(row: Row) -> list[str]:
    name: str = row[_who(row)]
    if _who(row) == "predictor":
        name = _PREDICTORS.get(name, name)
    return [name, f"{row['networks']:,}", _within(row), _typical(row), _trend(row), _interval(row), row["verdict"]]


def _who(row: Row) -> str:
    return next(name for name in ("model", "axes", "predictor") if name in row)


def _two(value: float | None) -> str:
    return Mark("" if value is None else f"{value:z.2f}")


def _within(row: Row) -> str:
    return Mark("" if row["within_2x"] is None else share_text(row["within_2x"]))


def _typical(row: Row) -> str:
    return Mark("" if row["typical_factor"] is None else f"×{factor_text(row['typical_factor'])}")


def _trend(row: Row) -> str:
    return _two(row["spearman_adjusted"]) if adds_to_size(row) else ""


def _interval(row: Row) -> str:
    low, high = row["spearman_adjusted_low"], row["spearman_adjusted_high"]
    return f"({_two(low)}, {_two(high)})" if adds_to_size(row) and low is not None else ""
