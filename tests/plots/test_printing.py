"""Figures on paper, on a full disk, and under a limit on the address space."""

import re
import resource
import struct
import subprocess
import sys

import pytest

from extval_db.errors import ExtvalError
from extval_db.plots.printing.widths import in_points
from extval_db.plots.save import save_chart

LABEL_PIXELS = 11


@pytest.mark.parametrize(
    ("what", "width"),
    [
        ("louvain_iterations", "column"),
        ("louvain_iterations", "7in"),
        ("observed-expected", "60mm"),
        ("footprint", "column"),
        ("densities", "column"),
    ],
)
def test_a_figure_has_its_width_and_readable_text(study, tmp_path, what, width):
    study.plot(what, tmp_path / "figure.svg", width=width)
    svg = (tmp_path / "figure.svg").read_text(encoding="utf-8")
    points, pixels = map(float, re.search(r'width="([\d.]+)pt".*?viewBox="0 0 ([\d.]+)', svg).groups())
    assert points == pytest.approx(in_points(width), abs=0.01)
    assert 6.8 <= LABEL_PIXELS * points / pixels <= 8


def test_pdf_and_png_have_the_width_too(study, tmp_path):
    for ending in ("pdf", "png"):
        study.plot("bibfs_exponent", tmp_path / f"map.{ending}", width="2in", panels="real")
    assert re.search(rb"/MediaBox ?\[0 0 144[ .]", (tmp_path / "map.pdf").read_bytes())
    assert struct.unpack(">I", (tmp_path / "map.png").read_bytes()[16:20])[0] == pytest.approx(1200, abs=1)


def test_text_that_had_to_shrink_is_reported(study, tmp_path, caplog):
    study.plot("pairs-few-cliques", tmp_path / "pairs.svg", width="column")
    assert "text is only" in caplog.text


def test_a_failed_write_keeps_the_old_figure(study, tmp_path):
    (tmp_path / "map.html").write_text("the old figure")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    chart = study.plot("bibfs_exponent")
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, usual[1]))
    try:
        with pytest.raises(ExtvalError, match=r"Cannot write .*too large"):
            save_chart(chart, tmp_path / "map.html")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("map.html", "the old figure")]


def limited(folder, *arguments):
    words = ["bash", "-c", 'ulimit -v 8000000; exec "$@"', "-", sys.executable, "-m", "extval_db", *map(str, arguments)]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_in_8_gb_of_addresses_the_report_works_and_an_image_says_why_not(study, tmp_path):
    done = limited(tmp_path, "report", "--db", study.path, "-o", "report.html", "--metric", "bibfs_exponent")
    assert done.returncode == 0, done.stderr
    assert "vegaEmbed" in (tmp_path / "report.html").read_text(encoding="utf-8")
    done = limited(tmp_path, "plot", "bibfs_exponent", "--db", study.path, "-o", "map.pdf")
    assert len(done.stderr.splitlines()) == 1, done.stderr
    if done.returncode:
        assert done.returncode == 1 and "ulimit -v" in done.stderr and not (tmp_path / "map.pdf").exists()
    else:
        assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")
