import json
import os
import tracemalloc

import pytest

from extval_db.errors import ExtvalError, UsageError
from extval_db.intake import generate
from extval_db.intake.sample_job import Sample
from extval_db.models import Recipe
from extval_db.models.registry import builtin_models

ONE_FILE = """
import numpy as np
from extval_db.models.model import Model, Parameter

def _edges(n, key, reach):
    sources = np.repeat(np.arange(n), int(reach))
    return sources, (sources + np.tile(np.arange(1, int(reach) + 1), n)) % n

MODEL = Model("necklace", "A ring", (Parameter("reach", 1.0, "Neighbours on each side"),), _edges)
"""


def test_workers_make_the_graphs_of_the_recipes_in_their_order(catalog):
    recipes = [Recipe(name, 200, 6) for name in builtin_models()]
    assert catalog.generate(recipes, jobs=2).column("name") == [recipe.name for recipe in recipes]
    assert catalog.list().column("hash") == [recipe.sample().hash for recipe in recipes]
    assert catalog.list().column("model") == list(builtin_models())
    parameters = dict(zip(builtin_models(), catalog.list().column("model_parameters"), strict=True))
    assert (parameters["girg"], parameters["rmat"]) == (None, '{"a":0.57,"b":0.19,"c":0.19}')
    assert set(catalog.generate(recipes, tags="again").column("status")) == {"unchanged"}
    assert catalog.list().column("tags") == [["again"]] * len(recipes)


@pytest.mark.parametrize("dry_run", [False, True])
def test_a_graph_that_cannot_fit_is_refused_before_any_work(catalog, monkeypatch, dry_run):
    monkeypatch.setattr(generate, "usable_memory", lambda: 8 * 2**30)
    [row] = catalog.generate("girg", n=400_000_000, dry_run=dry_run)
    assert row["status"] == "refused" and "8 GB can be used" in row["message"]
    assert catalog.generate("girg", n=5_000_000, dry_run=True).column("status") == ["added"]
    assert not catalog.exists()


def test_sampling_in_this_process_is_refused_too(monkeypatch):
    monkeypatch.setattr("extval_db.models.recipe.usable_memory", lambda: 2**20)
    with pytest.raises(ExtvalError, match="too large: it needs about"):
        Recipe("er", 1_000_000).sample()


@pytest.mark.parametrize("model", builtin_models())
def test_the_estimate_covers_what_sampling_allocates(model):
    Recipe(model, 100).sample()
    recipe = Recipe(model, 5000, 10)
    tracemalloc.start()
    try:
        recipe.sample()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < Sample(recipe).memory < 10 * peak


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("barabasi", {}, "Did you mean barabasi-albert"),
        (3, {}, "not int"),
        (["er"], {}, "not str"),
        (Recipe("er", 20), {"n": 30}, "carry their own"),
        ("er", {"n": 20, "parameters": {"n": 30}}, "given twice"),
        ("er", {"jobs": 0}, "at least 1"),
    ],
)
def test_a_wrong_call_is_explained(catalog, model, options, message):
    with pytest.raises(UsageError, match=message):
        catalog.generate(model, **options)


def test_a_new_model_with_a_new_parameter_is_one_file(extval, tmp_path, monkeypatch):
    (samplers := tmp_path / "samplers").mkdir()
    (samplers / "necklace.py").write_text(ONE_FILE)
    (site := tmp_path / "site").mkdir()  # reaches the workers too
    extension = f"import extval_db.models.samplers as folder; folder.__path__.append({str(samplers)!r})"
    (site / "sitecustomize.py").write_text(extension)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    done = extval("generate", "necklace", "--n", 30, "--param", "reach=1,3", "--jobs", 1, "--format", "json")
    made = [(row["name"], row["m"]) for row in json.loads(done.stdout)]
    assert made == [("necklace-n30-reach1-s1", 30), ("necklace-n30-reach3-s1", 90)]
    assert "reach=1" in extval("model", "list").stdout
