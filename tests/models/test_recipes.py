import csv
import math
import subprocess
import sys

import numpy as np
import pytest

from extval_db.errors import UsageError
from extval_db.measures.registry import compute
from extval_db.models import Recipe, grid, preset, preset_names
from tests.support import SHARED, needs_shared


def test_spellings_of_one_recipe_are_equal():
    plain = Recipe("girg", 1000, 10, beta=3, temperature=0)
    spelled_out = Recipe("GIRG", 1e3, 10.0, np.float64(3), -0.0, np.int64(2), "torus", 1.0)
    assert {plain, spelled_out, Recipe("girg", 1000, 10)} == {plain}
    assert repr(plain) == repr(spelled_out)
    assert plain.name == "girg-n1000-k10-b3-t0-s1"
    assert Recipe("chung-lu", 1000, 10, math.inf).name == "chung_lu-n1000-k10-binf-s1"


def test_distinct_recipes_have_distinct_names():
    recipes = grid(
        "girg",
        degree=[10, 10.0000001],
        beta=[3, math.inf],
        temperature=[0.9999, 0.99999999],
        dimension=[1, 2],
        ground_space=["torus", "square"],
        seed=[0, 1],
    )
    assert len({recipe.name for recipe in recipes}) == 64


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": "grig"}, "Did you mean girg"),
        ({"model": "er", "beta": 3}, "has no beta"),
        ({"model": "chung_lu", "temperature": 0}, "has no temperature"),
        ({"model": "chung_lu", "ground_space": "square"}, "has no ground space"),
        ({"n": 1}, "n must be a whole number"),
        ({"n": 10.5}, "n must be a whole number"),
        ({"n": math.inf}, "n must be a whole number"),
        ({"n": 10**400}, "n is too large"),
        ({"n": "100"}, "n must be a number"),
        ({"n": 10**9}, "edges"),
        ({"degree": 0}, "degree must be between"),
        ({"degree": 99.5}, "degree must be between"),
        ({"degree": math.nan}, "degree must be a number"),
        ({"beta": 2}, "above 2"),
        ({"beta": math.nan}, "beta must be a number"),
        ({"temperature": 1}, "below 1"),
        ({"temperature": -0.1}, "at least 0"),
        ({"dimension": 6}, "from 1 to 5"),
        ({"ground_space": "sphere"}, "ground space"),
        ({"parameters": {"power": 1}}, "has no power. Its parameters are n, degree, beta"),
        ({"parameters": {"degree": 4}}, "given twice"),
        ({"parameters": 3}, "must be a dict"),
        ({"model": "watts-strogatz", "degree": 5}, "must be even"),
        ({"model": "watts-strogatz", "parameters": {"rewiring": 1.5}}, "between 0 and 1"),
        ({"model": "barabasi-albert", "degree": 1}, "at least 2"),
        ({"model": "barabasi-albert", "parameters": {"power": -1}}, "power must be between"),
        ({"model": "rmat", "parameters": {"a": 0.7}}, "at most 1"),
        ({"model": "rmat", "parameters": {"b": 0, "c": 0}}, "loop"),
        ({"seed": -1}, "seed must be"),
        ({"seed": True}, "seed must be"),
    ],
)
def test_bad_parameters_are_refused(change, message):
    with pytest.raises(UsageError, match=message):
        Recipe(**{"model": "girg", "n": 100, "degree": 10} | change)


@pytest.mark.parametrize(
    ("recipe", "content_hash"),
    [
        (Recipe("er", 500, 6), "0417089278ed11f7dbb69bcf829d6761"),
        (Recipe("chung_lu", 500, 6, 2.5), "fc6fa732ec4d714dec9412af071c2c43"),
        (Recipe("girg", 500, 6, 3, 0), "27c29f15142c2c615e194866668d0741"),
        (Recipe("girg", 500, 6, 2.5, 0.7, 3, "square"), "2cfe70f40ce614d93906ee2a052c2837"),
    ],
)
def test_a_recipe_keeps_its_graph(recipe, content_hash):
    """Catalogs take a stored recipe for its graph, so a sampler must not change what it returns."""
    assert recipe.sample().hash == content_hash


def test_recipes_with_one_seed_are_unrelated():
    first, second = (
        set(zip(*recipe.sample().edges(), strict=True)) for recipe in grid("girg", n=1000, beta=25, degree=[20, 21])
    )
    assert len(first & second) < 0.05 * len(first)


@pytest.mark.parametrize("recipe", [Recipe("er", 30, 29), Recipe("girg", 30, 29), Recipe("girg", 30, 29, 2.5, 0.5)])
def test_highest_degree_gives_the_complete_graph(recipe):
    assert recipe.sample().m == 30 * 29 // 2


@pytest.mark.parametrize("temperature", [0, 5e-324, 0.5, 1 - 2**-53])
@pytest.mark.parametrize("dimension", [1, 2, 5])
def test_girg_has_the_degree_asked_for(temperature, dimension):
    graph = Recipe("girg", 3000, 30, 2.7, temperature, dimension).sample()
    assert 2 * graph.m / graph.n == pytest.approx(30, rel=0.02)


def test_an_empty_sample_is_explained():
    with pytest.raises(UsageError, match="no edge"):
        [recipe.sample() for recipe in grid("chung_lu", n=10, degree=0.2, seed=range(50))]


def test_grid_has_the_papers_defaults_and_no_repeats():
    assert grid("er") == [Recipe("er", 50_000, 10, seed=1)]
    assert len(grid("girg", beta=np.array([2.5, 3]), degree=[10, 10.0], seed=range(3), ground_space="square")) == 6
    with pytest.raises(UsageError, match="beta is empty"):
        grid("girg", beta=[])
    with pytest.raises(UsageError, match="more than the 1,000,000 graphs"):
        grid("er", seed=range(10**12))


def test_presets():
    sizes = {name: len(set(preset(name))) for name in preset_names()}
    papers = {"demo": 79, "paper": 211 * 5, "paper-degree-20": 111 * 5, "paper-degree-scaling": 30 * 30}
    assert sizes.items() >= papers.items()
    assert {(recipe.n, recipe.seed) for recipe in preset("paper", n=500, seeds=2)} == {(500, 1), (500, 2)}
    with pytest.raises(UsageError, match="Did you mean paper"):
        preset("papr")
    with pytest.raises(UsageError, match="seeds"):
        preset("demo", seeds=0)


def test_listing_recipes_loads_no_numerical_library():
    code = "import sys, extval_db.models as m; m.preset('demo'); print({'numba', 'scipy', 'igraph'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@needs_shared
@pytest.mark.parametrize("index", [0, 4, 7, 15, 23])
def test_agrees_with_the_authors_generators(index):
    row = list(csv.DictReader((SHARED / "models" / "grid.csv").read_text().splitlines()))[index]
    beta, temperature = (float(row[name]) if row[name] else None for name in ("beta", "temperature"))
    graph = Recipe(row["model"], 50_000, 10, beta, temperature, ground_space=row["ground_space"] or None).sample()
    values = compute(graph, "heterogeneity", "locality") | {"n": graph.n, "avg_degree": 2 * graph.m / graph.n}
    for column, tolerance in {"n": 750, "avg_degree": 0.3, "heterogeneity": 0.03, "locality": 0.015}.items():
        assert values[column] == pytest.approx(float(row[column]), abs=tolerance), column
