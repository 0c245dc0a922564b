import pytest

from extval_db.catalog.graphs.samples import recipe_columns
from extval_db.catalog.graphs.storing import Entry, add_entries
from extval_db.errors import UsageError
from extval_db.intake.reclassify import adopt_known
from extval_db.models import Recipe
from extval_db.rows import Rows

EDGES = [(v, (v + 1) % 40) for v in range(40)] + [(0, 7), (0, 19)]


def standing(catalog):
    return [tuple(row.values()) for row in catalog.list(columns=["kind", "model", "in_study", "duplicate_of"])]


def test_a_copy_takes_the_place_of_an_original_that_was_not_real(catalog):
    catalog.add(EDGES, "first")
    catalog.add([(39 - u, 39 - v) for u, v in EDGES], "mirrored")
    assert standing(catalog) == [("real", None, True, None), ("real", None, False, "first")]
    assert catalog.reclassify("Chung-Lu", "first").column("status") == ["changed"]
    assert standing(catalog) == [("model", "chung_lu", False, None), ("real", None, True, None)]
    assert catalog.reclassify("real", where="true").column("status") == ["changed", "unchanged"]
    assert [row[:2] for row in standing(catalog)] == [("real", None)] * 2
    assert sum(catalog.list().column("in_study")) == 1


def test_a_generated_graph_keeps_its_model(catalog):
    recipe = Recipe("er", 30, 4)
    with catalog.writing() as connection:
        add_entries(connection, [Entry(recipe.sample(), recipe.name, "model", details=recipe_columns(recipe, None))])
    for model in ("real", "lfr"):
        assert catalog.reclassify(model, recipe.name).column("status") == ["refused"]
    assert standing(catalog) == [("model", "er", False, None)]


def test_networks_must_be_chosen(filled):
    with pytest.raises(UsageError, match="Name the networks"):
        filled.reclassify("lfr")


def test_ingesting_again_for_a_model_reclassifies_but_a_second_name_does_not(catalog):
    catalog.add(EDGES, "first")
    for name, dry_run, remark, kind in [
        ("second", False, "it stays a real network", "real"),
        ("second", False, "it stays a real network", "real"),
        ("first", True, "is now a graph of lfr", "real"),
        ("first", False, "is now a graph of lfr", "model"),
    ]:
        row = catalog.add(EDGES, name)
        [row] = adopt_known(catalog, Rows.from_dicts(row, [row]), "lfr", dry_run=dry_run)
        assert remark in row["message"] and standing(catalog)[0][0] == kind
