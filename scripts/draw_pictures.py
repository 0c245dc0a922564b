"""Draw the pictures of figures.md and comparing.md. Without the path of the demo's catalog, it runs the demo first.

The comparison needs `gpmetis`.
"""

import argparse
import shutil
import struct
import tempfile
import zlib
from pathlib import Path

import vl_convert

import extval_db
from extval_db.models import grid
from extval_db.plots.save import specification

IMAGES = Path(__file__).parents[1] / "docs" / "images"
_SCALE = 1.5  # sharp at the width of a README, and far smaller than the PNG for print


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("catalog", nargs="?", type=Path)
    given = parser.parse_args().catalog
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "demo.duckdb"
        catalog = extval_db.open(shutil.copy(given, path) if given else path)
        if not given:
            catalog.demo()
        _draw_figures(catalog)
        _draw_comparison(catalog)
        _draw_growth(catalog)


def _draw_figures(catalog: extval_db.Catalog) -> None:
    png = vl_convert.vegalite_to_png(specification(catalog.plot("bibfs_exponent")), scale=_SCALE)
    (IMAGES / "map.png").write_bytes(_recompressed(png))
    catalog.plot("bibfs_exponent", IMAGES / "observed-expected.svg", against="grid,twin", width="page")
    catalog.plot("footprint", IMAGES / "footprint.svg", width="page")
    catalog.plot(
        "bibfs_exponent",
        IMAGES / "column.svg",
        width="column",
        panels="generated,real",
        labels="roads-minnesota",
        titled=False,
    )


def _draw_comparison(catalog: extval_db.Catalog) -> None:
    catalog.add_command(
        "metis",
        "gpmetis -ptype={ptype} -seed={seed} -nooutput {graph} 8",
        graph_format="metis",
        pattern=r"Edgecut: (\d+)",
        sweep={"ptype": ["rb", "kway"]},
        seeds=5,
        scale="relative_m",
    )
    modes = ["metis_ptype_rb", "metis_ptype_kway"]
    catalog.run(measures=modes)
    catalog.compare(modes, plot=IMAGES / "profiles.svg", width="page")
    catalog.compare(modes, plot=IMAGES / "scatter.svg", chart="scatter", panels="real", width="column", titled=False)


def _draw_growth(catalog: extval_db.Catalog) -> None:
    series = "'series' IN tags"
    catalog.generate(grid("er", n=[1000, 3000, 10_000, 30_000], seed=[1, 2, 3]), tags="series")
    catalog.run(measures="search", where=series)
    catalog.scaling("bibfs_cost", where=series, plot=IMAGES / "growth.svg", width="column")


def _recompressed(png: bytes) -> bytes:
    """The renderer compresses for speed. Return the same pixels, packed as tightly as zlib can."""
    chunks: dict[bytes, bytes] = {}
    at = 8
    while at < len(png):
        length, kind = struct.unpack_from(">I4s", png, at)
        chunks[kind] = chunks.get(kind, b"") + png[at + 8 : at + 8 + length]
        at += length + 12
    chunks[b"IDAT"] = zlib.compress(zlib.decompress(chunks[b"IDAT"]), 9)
    return png[:8] + b"".join(
        struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        for kind, body in chunks.items()
    )


if __name__ == "__main__":
    main()
