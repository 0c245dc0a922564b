"""What every registered predictor must do."""

import dataclasses
import json
import subprocess
import sys

import numpy as np
import pytest

from extval_db.analysis.predictors.real import nearest_unrelated
from extval_db.analysis.predictors.registry import predictors
from extval_db.analysis.study import Study

ONE_FILE = """
import numpy as np
from extval_db.analysis.predictors.spec import Forecast, Predictor

def forecast(study, metric, known, asked):
    return Forecast(np.array(study.columns["locality"][asked]))

PREDICTOR = Predictor("hunch", "a hunch", forecast)
"""
WITH_FOLDER = """
import sys, extval_db.analysis.predictors as package
package.__path__.append(sys.argv.pop(1))
from extval_db.cli import main
main()
"""


@pytest.fixture
def study(plant, catalog):
    def values(graph):
        return {"cost": "timeout" if graph["locality"] > 0.9 else graph["locality"] + graph["m"] / 1e6}

    plant.grid(lambda x, y: values({"locality": y, "m": 5000}), side=6)
    plant.varied(values, 50, twin=values)
    return lambda: Study(catalog, "cost")


@pytest.mark.parametrize("predictor", predictors().values(), ids=predictors())
def test_a_forecast_is_whole_repeatable_and_blind_to_the_answer(study, predictor):
    first, second = study(), study()
    metric, known = first.metrics["cost"], first.real
    forecast = predictor.forecast(first, metric, known, known)
    assert forecast.expected.shape == forecast.at_size.shape == (50,)
    assert not np.isnan(forecast.expected).any()
    assert np.array_equal(predictor.forecast(second, metric, known, known).expected, forecast.expected)

    blind, held_out = study(), first.groups[known] == first.groups[known[0]]
    others, asked = known[~held_out], known[held_out]
    altered = dataclasses.replace(
        metric, values=np.where(np.isin(np.arange(len(metric.values)), asked), 9, metric.values)
    )
    honest = predictor.forecast(first, metric, others, asked)
    assert np.array_equal(predictor.forecast(blind, altered, others, asked).at_size, honest.at_size)

    nothing = predictor.forecast(first, metric, known[:0], known[:2])
    assert len(nothing.expected) == 2
    assert predictor.is_model or np.isnan(nothing.expected).all()


def test_a_new_predictor_is_one_file(plant, catalog, tmp_path):
    plant.real(lambda x, y: {"cost": y}, 40)
    (tmp_path / "more").mkdir()
    (tmp_path / "more" / "hunch.py").write_text(ONE_FILE)

    def rows(*arguments):
        command = [sys.executable, "-c", WITH_FOLDER, "more", *arguments, "--format", "json"]
        return json.loads(subprocess.check_output(command, cwd=tmp_path))

    assert {row["predictor"]: row["verdict"] for row in rows("validity", "cost")}["hunch"] == "predicts values"
    assert rows("outliers", "cost", "--against", "hunch")[0]["predictor"] == "hunch"


def test_a_network_is_never_the_neighbour_of_its_group_even_in_a_crowd():
    groups = np.arange(30) // 3
    _, positions = nearest_unrelated(np.zeros((30, 2)), groups, np.zeros((30, 2)), groups, 4)
    assert positions.shape == (30, 4)
    assert (groups[positions] != groups[:, None]).all()
