"""Tables for LaTeX, with the rules of the package booktabs. Any text compiles under pdflatex, and stays text."""

import math
import re
from collections.abc import Sequence
from typing import Any

from extval_db.rows import Rows, readable

_SPECIAL = {sign: f"\\{sign}" for sign in "&%$#_{}"}
_SPECIAL |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}"}
_SPECIAL |= {">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"}
_SPECIAL |= {"×": r"$\times$", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$", "²": "$^2$", "–": "--", "…": r"\dots{}"}
_ACCENTED = re.compile("[À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿĆćČčĞğİıŁłŃńŐőŒœŘřŚśŞşŠšŰűŹ-ž]")  # the default fonts have these
_MOST_DECIMALS, _MOST_DIGITS = 8, 14
_MINUS = re.compile(r"(?<![\w.])-(?=\d|inf)")


def escaped(text: str, *, numeric: bool = False) -> str:
    r"""Return text as LaTeX. A letter that pdflatex would stop at is given by its code point.

    >>> print(escaped("Erdős 50% 網"), escaped("-0.5", numeric=True))
    Erdős 50\% {[}U+7DB2{]} $-$0.5
    """
    return "".join(map(_sign, _MINUS.sub("−", text) if numeric else text))


def _sign(sign: str) -> str:
    if sign in _SPECIAL:
        return _SPECIAL[sign]
    return sign if sign.isascii() or _ACCENTED.match(sign) else f"{{[}}U+{ord(sign):04X}{{]}}"


def tabular(
    header: Sequence[str],
    blocks: Sequence[tuple[str, Sequence[Sequence[str]]]],
    numeric: Sequence[bool],
    note: str = "",
) -> str:
    """Return blocks of rows, each under its title if it has one. A line break in the header is kept."""
    sides = ["r" if is_number else "l" for is_number in numeric]
    lines = [r"% This needs \usepackage{booktabs}.", rf"\begin{{tabular}}{{{''.join(sides)}}}", r"\toprule"]
    lines.append(_row([_stacked(title, side) for title, side in zip(header, sides, strict=True)]))
    for title, rows in blocks:
        lines.append(r"\midrule")
        if title:
            lines.append(_across(len(sides), rf"\emph{{{escaped(title)}}}"))
        for cells in rows:
            pairs = zip(cells, numeric, strict=True)
            lines.append(_row([escaped(cell, numeric=is_number) for cell, is_number in pairs]))
    lines.append(r"\bottomrule")
    if note:
        lines.append(_across(len(sides), rf"\footnotesize {escaped(note)}"))
    return "\n".join([*lines, "\\end{tabular}\n"])


def rows_as_latex(rows: Rows, numeric: Sequence[bool]) -> str:
    columns = [_aligned([values[at] for values in rows.tuples]) for at in range(len(rows.columns))]
    return tabular([*map(readable, rows.columns)], [("", list(zip(*columns, strict=True)))], numeric)


def _aligned(values: list[Any]) -> list[str]:
    """Give all fractions of a column the same decimals: four digits of the largest, and two of the smallest."""
    powers = [math.floor(math.log10(abs(one))) for one in values if isinstance(one, float) and 0 < abs(one) < math.inf]
    decimals = max(3 - max(powers, default=3), 1 - min(powers, default=1), 0)
    if decimals > _MOST_DECIMALS or max(powers, default=0) > _MOST_DIGITS:
        return [*map(readable, values)]
    return [f"{one:z.{decimals}f}" if isinstance(one, float) else readable(one) for one in values]


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _stacked(title: str, side: str) -> str:
    first, *further = map(escaped, title.split("\n"))
    stack = r"\\".join([first, *further])
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stack}\end{{tabular}}" if further else first


def _across(columns: int, text: str) -> str:
    return _row([rf"\multicolumn{{{columns}}}{{p{{0.9\linewidth}}}}{{{text}}}"])
