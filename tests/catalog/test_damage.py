"""Every block of a catalog is damaged in turn. Nothing may show a changed value, and a rescue holds only right ones."""

import random
import shutil
from dataclasses import dataclass

import duckdb
import numpy as np
import pytest

import extval_db
from extval_db import CatalogError
from extval_db.catalog.storage.blocks import HEADER_SIZE, scan
from extval_db.catalog.storage.connecting import log_of
from tests.catalog.damaging import BLOCK, blocks_of, bytes_of, flip, killed_in_its_checkpoint, overwrite, start_of
from tests.support import random_graph

FACTS = {
    "networks": "SELECT name, hash, n, m, kind FROM networks",
    "results": "SELECT hash, measure, status, counts::VARCHAR, reals::VARCHAR FROM jobs JOIN graphs ON id = graph_id",
    "tags": "SELECT hash, tag FROM tags JOIN graphs ON id = graph_id",
    "edges": "SELECT hash, sum(hash(source, target)) FROM edges JOIN graphs ON id = graph_id GROUP BY ALL",
    "labels": "SELECT name, sum(hash(vertex, number, text)) FROM labels JOIN names ON id = name_id GROUP BY ALL",
}


@dataclass
class Original:
    path: object
    facts: dict
    listed: object


def facts_of(path):
    with duckdb.connect(path, read_only=True) as plain:
        return {name: set(plain.execute(query).fetchall()) for name, query in FACTS.items()}


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    """A catalog whose edges fill several blocks: closed, and as a kill leaves it."""
    folder = tmp_path_factory.mktemp("originals")
    catalog = extval_db.open(folder / "closed.duckdb")
    for seed in range(4):
        catalog.add(np.random.default_rng(seed).integers(4000, size=(65_000, 2)) * 3, f"large{seed}", tags="large")
    for seed in range(3):
        catalog.add([(f"v{u}", f"v{v}") for u, v in zip(*random_graph(seed).edges(), strict=True)], f"small{seed}")
    catalog.run(["heterogeneity", "degeneracy"], jobs=1)
    killed = folder / "killed.duckdb"
    killed_in_its_checkpoint(catalog.path, killed, "INSERT INTO tags VALUES (5, 'logged', 5)")
    return {
        with_log: Original(killed if with_log else catalog.path, facts_of(catalog.path), catalog.list())
        for with_log in (False, True)
    }


def damaged_copy(original, folder, start, size, chance):
    """Flip a bit, flip a few bytes, or lose a sector: at a byte in use, since most of a block is empty."""
    folder.mkdir()
    path = folder / "extval.duckdb"
    shutil.copyfile(original.path, path)
    if log_of(original.path).exists():
        shutil.copyfile(log_of(original.path), log_of(path))
    content = np.frombuffer(path.read_bytes(), np.uint8)[start : start + size].copy()
    filled = np.flatnonzero(content).tolist() or [0]
    kind = chance.choice(["bit", "bytes", "sector"])
    for at in chance.choices(filled, k=3 if kind == "bytes" else 1):
        if kind == "sector":
            content[at // 512 * 512 : at // 512 * 512 + 512] = 0
        else:
            content[at] ^= 1 << chance.randrange(8) if kind == "bit" else 0xFF
    overwrite(path, start, content.tobytes())
    return extval_db.open(path)


def shown_or_refused(read):
    try:
        return read()
    except CatalogError as error:
        message = str(error)
    assert "is damaged" in message
    assert "check" in message
    return None


def examine(original, catalog):
    """Return the findings and the names of the lost networks."""
    before = bytes_of(catalog.path)
    shown = [shown_or_refused(catalog.list)]
    assert shown[0] in (None, original.listed)
    for name, query in FACTS.items():
        shown.append(shown_or_refused(lambda query=query: set(catalog.sql(query).tuples)))
        assert shown[-1] in (None, original.facts[name])
    for row in original.listed[::3]:
        shown.append(shown_or_refused(lambda row=row: catalog.graph(row["name"]).hash))
        assert shown[-1] in (None, row["hash"])

    new = catalog.path.with_name("rescued.duckdb")
    findings = catalog.check(rescue=new)
    assert bytes_of(catalog.path) == before
    assert findings or None not in shown
    rescued = facts_of(new) if new.exists() else {name: set() for name in FACTS}
    for name, facts in rescued.items():
        assert facts <= original.facts[name], name
    assert rescued == original.facts or "lost" in findings.column("status")
    assert not new.exists() or len(extval_db.open(new).check()) == 0
    return findings, {name for name, *_ in original.facts["networks"] - rescued["networks"]}


def networks_by_block(path):
    """The networks that have edges in each block."""
    with duckdb.connect(path, read_only=True) as plain:
        query = "SELECT name, min(edges.rowid), max(edges.rowid) FROM edges JOIN names USING (graph_id) GROUP BY name"
        spans = plain.execute(query).fetchall()
    return {
        block: {name for name, first, last in spans if any(first < rows.stop and rows.start <= last for rows in parts)}
        for block, parts in blocks_of(path, "edges").items()
    }


def damage_each_block(original, folder, seed):
    chance, layout, holders = random.Random(seed), scan(original.path), networks_by_block(original.path)
    assert len(holders) >= 3
    assert any(len(names) < 4 for names in holders.values())
    for block in layout.used:
        catalog = damaged_copy(original, folder / f"block{block}", start_of(block), BLOCK, chance)
        findings, lost = examine(original, catalog)
        # With a log, damage to metadata that changes no row cannot be told from a torn write.
        assert findings or (block in layout.free_slots and log_of(catalog.path).exists()), block
        if block not in layout.free_slots:
            assert lost <= holders.get(block, set()), block
            assert lost <= set(findings.column("name"))
        shutil.rmtree(catalog.path.parent)
        yield block, findings, lost


@pytest.mark.parametrize("with_log", [False, True])
def test_each_block_in_turn(originals, tmp_path, with_log):
    losses = [lost for _, _, lost in damage_each_block(originals[with_log], tmp_path, seed=with_log)]
    assert any(losses)


@pytest.mark.parametrize("header", range(3))
def test_each_header_in_turn(originals, tmp_path, header):
    catalog = damaged_copy(
        originals[False], tmp_path / "copy", header * HEADER_SIZE, HEADER_SIZE, random.Random(header)
    )
    findings, _ = examine(originals[False], catalog)
    assert findings


@pytest.mark.parametrize("harm", ["one bit", "the whole slot"])
def test_damage_to_the_list_of_tables(originals, tmp_path, harm):
    original, path = originals[False], tmp_path / "extval.duckdb"
    shutil.copyfile(original.path, path)
    checkpoint = scan(path).checkpoint
    slot, block = divmod(checkpoint.catalog, 2**56)
    start = start_of(block) + 8 + slot * checkpoint.slot_size
    if harm == "one bit":
        flip(path, start + 8)
    else:
        overwrite(path, start, bytes(checkpoint.slot_size))
    findings, lost = examine(original, extval_db.open(path))
    assert not lost
    assert ("lost" in findings.column("status")) == (harm == "the whole slot")


def test_a_damaged_log_loses_only_its_changes(originals, tmp_path):
    original, path = originals[True], tmp_path / "extval.duckdb"
    shutil.copyfile(original.path, path)
    log_of(path).write_bytes(log_of(original.path).read_bytes().replace(b"logged", b"lugged"))
    findings, lost = examine(original, extval_db.open(path))
    assert not lost
    assert "the last changes are lost" in findings[-1]["message"]


def test_a_file_that_is_cut_short(originals, tmp_path):
    original, path = originals[False], tmp_path / "extval.duckdb"
    path.write_bytes(original.path.read_bytes()[: start_of(max(scan(original.path).used)) + 1000])
    findings, _ = examine(original, extval_db.open(path))
    assert "cut short" in findings[0]["message"]
