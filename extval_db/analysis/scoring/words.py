"""Scores and names as they read in a sentence or a short table."""

import math
from collections.abc import Sequence

from extval_db.analysis.scoring import verdicts
from extval_db.rows import Row, printable
from extval_db.support.progress import counted

_MOST_NAMES = 5
_NEAR_ONE = 0.1


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def listed(words: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def some_of(names: Sequence[str]) -> str:
    """
    >>> some_of(list("abcdefg"))
    'a, b, c, d, e and 2 more'
    """
    names = [*map(printable, names)]
    rest = len(names) - _MOST_NAMES
    return listed([*names[:_MOST_NAMES], f"{rest:,} more"] if rest > 1 else names)


def share_text(share: float) -> str:
    """Round down, so that 100% means all."""
    return f"{math.floor(100 * share + 1e-9)}%"


def factor_text(factor: float) -> str:
    return f"{factor:.2f}" if factor < 10 else f"{factor:,.0f}" if factor < 1e6 else f"{factor:.0e}"


def ratio_text(ratio: float) -> str:
    """Near 1, keep two digits of the difference.

    >>> [ratio_text(ratio) for ratio in (1, 1.0000123, 0.9951, 1.034, 2.345, 1234.5)]
    ['1', '1.000012', '0.9951', '1.034', '2.35', '1,230']
    """
    if not 0 < abs(ratio - 1) < _NEAR_ONE:
        return three_digits(ratio)
    return f"{ratio:.{1 - math.floor(math.log10(abs(ratio - 1)))}f}".rstrip("0")


def brief(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:z.3g}"


def three_digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"


def closeness(row: Row) -> str:
    """Return a scored row's accuracy, to follow "they come"."""
    share, unknown = share_text(row["within_2x"] or 0), row.get("censored_pairs") or 0
    rest = f", not counting {unknown:,} on which both sides hit a limit" if unknown else ""
    return f"within a factor of 2 on {share} of {counted(row['networks'] - unknown, 'network')}{rest}"


def adds_to_size(row: Row) -> bool:
    """Whether the row has a score beyond size that is worth showing."""
    is_size = row.get("predictor") == "size" or row["verdict"] == verdicts.SIZE_ALONE
    return row["spearman_adjusted"] is not None and not is_size


def bias_text(row: Row) -> str | None:
    """Return the bias as a factor, or as a difference that is rounded as far as the mean error is."""
    if row["bias"] is None or row["predictor"] == "size":
        return None
    if row["scale"] == "log10":
        return f"×{10 ** row['bias']:,.2f}" if -1 < row["bias"] < 2 else f"×{10 ** row['bias']:.2g}"
    rounded = round(row["bias"], 1 - math.floor(math.log10(row["mae"] or abs(row["bias"]) or 1)))
    return f"{rounded:+,.10g}" if rounded else "0"
