"""What holds for each registered model."""

import dataclasses
import pickle
import random

import numpy as np
import pytest

from extval_db.errors import UsageError
from extval_db.measures.registry import compute
from extval_db.models import Recipe, preset, preset_names
from extval_db.models.names import checked_model_name
from extval_db.models.registry import PAPER_MODELS, builtin_models

every_model = pytest.mark.parametrize("model", builtin_models().values(), ids=builtin_models())


@every_model
def test_a_seed_decides_the_graph_and_leaves_the_random_state_alone(model):
    states = random.getstate(), np.random.get_state()[1].tolist()
    first = Recipe(model.name, 300).sample()
    assert states == (random.getstate(), np.random.get_state()[1].tolist())
    random.random()
    assert Recipe(model.name, 300).sample().hash == first.hash
    assert Recipe(model.name, 300, seed=2).sample().hash != first.hash


@every_model
def test_the_size_is_about_the_one_asked_for(model):
    graph = Recipe(model.name, 2000, 10).sample()
    assert 1200 <= graph.n <= 2000
    assert 8000 <= graph.m <= 10_500


@every_model
@pytest.mark.parametrize(("n", "degree"), [(3, 2), (5, 4), (21, 20), (40, 2)])
def test_tiny_and_dense_graphs_come_out(model, n, degree):
    assert 2 <= Recipe(model.name, n, degree).sample().n <= n


@every_model
def test_a_recipe_survives_copying_and_spelling_out(model):
    recipe = Recipe(model.name.upper().replace("_", "-"), 300)
    spelled_out = Recipe(model.name, 300, parameters={one.name: one.default for one in model.parameters})
    assert {spelled_out, pickle.loads(pickle.dumps(recipe)), dataclasses.replace(recipe)} == {recipe}
    assert recipe.name.startswith(f"{model.name}-n300-")
    assert checked_model_name(model.name) == model.name


@every_model
def test_each_parameter_is_described_and_checked(model):
    for parameter in model.parameters:
        assert parameter.meaning
        for wrong in ("much", -1, float("nan"), [1]):
            with pytest.raises(UsageError):
                Recipe(model.name, 300, parameters={parameter.name: wrong})


@pytest.mark.parametrize("name", [name for name in builtin_models() if name not in PAPER_MODELS])
def test_a_further_model_has_a_preset_that_spreads_over_the_map(name):
    assert name in preset_names()
    recipes = preset(name, n=1000, seeds=1)
    assert len({recipe.name for recipe in recipes}) == len(recipes) >= 5
    places = [compute(recipe.sample(), "heterogeneity")["heterogeneity"] for recipe in recipes]
    assert max(places) - min(places) > 0.3
