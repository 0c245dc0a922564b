"""Each collection's layout, served from this machine."""

import gzip
import hashlib
import io
import json
import tarfile
import zipfile

import pytest

from extval_db import UsageError

PAIRS = "1 2\n2 3\n3 1\n3 4\n"
MATRIX = "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 4\n" + PAIRS
COORDINATES = "%%MatrixMarket matrix array real general\n4 2\n" + "0.5\n" * 8


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return data.getvalue()


def tarred(compression, members):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode=f"w:{compression}") as archive:
        for name, text in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(text)
            archive.addfile(info, io.BytesIO(text.encode()))
    return data.getvalue()


PAPER = zipped({"input_data/raw/tiny": PAIRS, "input_data/edge_lists_girg/other": "1 2\n"})
TABLES = zipped({"edges.csv": "# source, target\n0,1\n1,2\n2,0\n2,3\n", "nodes.csv": "# index, name\n0,a\n1,b\n"})
SNAP = gzip.compress(b"# Directed graph\n# FromNodeId\tToNodeId\n" + PAIRS.replace(" ", "\t").encode())
FILES = {
    "/soc-tiny.php": b'<a href="https://nrvis.com/download/data/misc/soc_tiny.zip">Download</a>',
    "/download/data/misc/soc_tiny.zip": zipped({"soc_tiny.mtx": MATRIX[1:], "readme.html": "<html>1 2</html>"}),
    "/files/ssstats.csv": b"3\n31-Oct-2023\nHB,tiny,4,4,8\nHB,twice,4,4,8\nPajek,twice,4,4,8\n",
    "/MM/HB/tiny.tar.gz": tarred("gz", {"tiny/tiny.mtx": MATRIX, "tiny/tiny_coord.mtx": COORDINATES}),
    "/data/ca-Tiny.txt.gz": SNAP,
    "/data/bigdata/communities/com-tiny.ungraph.txt.gz": SNAP,
    "/data/soc-Tiny.html": b'<a href="soc-tiny-relationships.txt.gz">a</a> <a href="soc-tiny-profiles.txt.gz">b</a>',
    "/data/soc-tiny-relationships.txt.gz": SNAP,
    "/files/download.tsv.tiny.tar.bz2": tarred(
        "bz2",
        {"tiny/out.tiny": "% sym unweighted\n" + PAIRS, "tiny/meta.tiny": "name: Tiny\n", "tiny/README.tiny": "Hi"},
    ),
    "/api/net/tiny": b'{"nets": ["tiny"], "analyses": {}}',
    "/net/tiny/files/tiny.csv.zip": TABLES,
    "/api/net/club": b'{"nets": ["77", "78"], "analyses": {"77": {}, "78": {}}}',
    "/net/club/files/77.csv.zip": TABLES,
    "/api/records/8058432": json.dumps(
        {
            "files": [
                {"key": "ext-val.zip"},
                {"key": "input_data.zip", "checksum": f"md5:{hashlib.md5(PAPER).hexdigest()}"},
            ]
        }
    ).encode(),
    "/api/records/8058432/files/input_data.zip/content": PAPER,
}


@pytest.mark.parametrize(
    ("spec", "name", "path"),
    [
        ("networkrepository:soc_tiny", "soc_tiny", "/download/data/misc/soc_tiny.zip"),
        ("nr:misc/soc_tiny", "soc_tiny", "/download/data/misc/soc_tiny.zip"),
        ("suitesparse:HB/tiny", "tiny", "/MM/HB/tiny.tar.gz"),
        ("suitesparse:tiny", "tiny", "/MM/HB/tiny.tar.gz"),
        ("snap:ca-Tiny", "ca-Tiny", "/data/ca-Tiny.txt.gz"),
        ("snap:com-Tiny", "com-tiny.ungraph", "/data/bigdata/communities/com-tiny.ungraph.txt.gz"),
        ("snap:soc-Tiny", "soc-tiny-relationships", "/data/soc-tiny-relationships.txt.gz"),
        ("konect:tiny", "tiny", "/files/download.tsv.tiny.tar.bz2"),
        ("netzschleuder:tiny", "tiny", "/net/tiny/files/tiny.csv.zip"),
        ("netzschleuder:club/77", "club-77", "/net/club/files/77.csv.zip"),
        ("zenodo:paper", "tiny", "/api/records/8058432/files/input_data.zip/content"),
    ],
)
def test_layouts(catalog, site, spec, name, path):
    site.files = FILES
    assert "refused" not in catalog.fetch(spec, mirror=site.url).column("status")
    [network] = catalog.list()
    assert (network["name"], network["n"], network["m"]) == (name, 4, 4)
    assert network["source"].startswith(site.url + path)
    site.files = {}
    assert "unchanged" in catalog.fetch(spec, mirror=site.url).column("status")


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("suitesparse:twice", "Pajek/twice"),
        ("suitesparse:tinny", "HB/tiny"),
        ("netzschleuder:club", "club/78"),
        ("netzschleuder:secret/net", "EXTVAL_NETZSCHLEUDER_TOKEN"),
        ("nr:absent", "CATEGORY/absent"),
        ("snap:absent", "absent.txt.gz"),
        ("konect:absent", "404"),
        ("zenodo:paper", "checksum"),
    ],
)
def test_one_failure_does_not_stop_the_rest(catalog, site, spec, message):
    site.files = FILES | {"/api/records/8058432/files/input_data.zip/content": PAPER[:-1]}
    site.faults["/net/secret/files/net.csv.zip"] = [(401, {})]
    failed, fetched = catalog.fetch([spec, "snap:ca-Tiny"], mirror=site.url)
    assert (failed["status"], fetched["status"]) == ("refused", "added")
    assert message in failed["message"]


def test_a_plain_url_is_recorded_without_its_password(catalog, site, extval):
    site.files["/a%20b.txt"] = PAIRS.encode()
    url = f"{site.url}/a%20b.txt"
    extval("fetch", f"{url.replace('//', '//me:secret@')}#sha256={hashlib.sha256(PAIRS.encode()).hexdigest()}")
    assert catalog.list(columns="name, source").tuples == [("a b", url)]


def test_a_misspelt_source(catalog, site):
    with pytest.raises(UsageError, match="konect"):
        catalog.fetch("konekt:tiny", mirror=site.url)


def test_only_the_paper_s_archive_tags_generated_networks(catalog, site):
    generated = [
        "C125-9",
        "DSJC500-5",
        "MANN-a9",
        "c-fat200-1",
        "gen200-p0-9-44",
        "keller4",
        "CL-10K-1d8-L5",
        "SW-100-3",
    ]
    generated += [
        "BA-1_10_60-L5",
        "rgg_n_2_15_s0",
        "ER-AvgDeg10-100K-L2",
        "brock200-1",
        "p-hat300-1",
        "sanr200",
        "G7",
        "EX6",
    ]
    real = ["ca-GrQc", "gene", "sandi_auths", "g7jac010", "ex7", "ex11", "bcsstk01"]
    paths = {
        name: "".join(f"{v} {v + 2}\n" for v in range(2, 2 * at + 6, 2)) for at, name in enumerate(generated + real)
    }
    archive = zipped({f"input_data/raw/{name}": text for name, text in paths.items()})
    for record in ("8058432", "1"):
        site.files[f"/api/records/{record}"] = json.dumps({"files": [{"key": "input_data.zip"}]}).encode()
        site.files[f"/api/records/{record}/files/input_data.zip/content"] = archive
    catalog.fetch("zenodo:1", mirror=site.url)
    assert not any(catalog.list().column("tags"))
    catalog.fetch("zenodo:paper", mirror=site.url)
    assert {row["name"] for row in catalog.list() if row["tags"] == ["synthetic"]} == set(generated)
