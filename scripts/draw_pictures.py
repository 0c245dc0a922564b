"""Draw docs/images/map.png from the demo's catalog. Without the path of one, it runs the demo first."""

import argparse
import struct
import tempfile
import zlib
from pathlib import Path

import vl_convert

import extval_db
from extval_db.plots.save import specification

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "map.png"
_SCALE = 1.5  # sharp at the width of a README, and far smaller than the PNG for print


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("catalog", nargs="?", type=Path)
    given = parser.parse_args().catalog
    with tempfile.TemporaryDirectory() as folder:
        catalog = extval_db.open(given or Path(folder) / "demo.duckdb")
        if not given:
            catalog.demo()
        chart = catalog.plot("bibfs_exponent")
    PICTURE.parent.mkdir(exist_ok=True)
    PICTURE.write_bytes(_recompressed(vl_convert.vegalite_to_png(specification(chart), scale=_SCALE)))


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
