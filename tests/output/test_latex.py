import shutil
import subprocess

import pytest

from extval_db.output.tables import format_rows
from extval_db.rows import Rows

DOCUMENT = r"\documentclass{article}\usepackage{booktabs}\begin{document}\noindent\input{table}\end{document}"


def compiled(table, folder):
    """Return what pdflatex logs for a document with this table. An error fails the test."""
    if not shutil.which("pdflatex") or subprocess.run(["kpsewhich", "booktabs.sty"], capture_output=True).returncode:
        pytest.skip("needs pdflatex and booktabs")
    (folder / "table.tex").write_text(table, encoding="utf-8")
    (folder / "paper.tex").write_text(DOCUMENT)
    done = subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=folder, capture_output=True, input=b"")
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1500:]
    return done.stdout.decode(errors="replace")


def test_any_text_compiles(tmp_path):
    names = ["".join(map(chr, range(start, start + 16))) for start in range(0, 0x180, 16)] + ["[x] 網 α ≥ −1 😀", "*"]
    assert "Output written" in compiled(
        format_rows(Rows(("a_b", "x"), [(name, -1.5) for name in names]), "latex"), tmp_path
    )


def test_numbers_line_up_between_booktabs_rules():
    table = format_rows(Rows(("name", "x", "n"), [("a-1", -0.5, 3), ("b", 12.125, None)]), "latex")
    assert "{lrr}\n\\toprule" in table and "\\midrule" in table and "\\hline" not in table
    assert "a-1 & $-$0.50 & 3 \\\\\nb & 12.12 &  \\\\\n\\bottomrule" in table
