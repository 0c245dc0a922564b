import numpy as np
import pytest

from extval_db.errors import UsageError
from extval_db.own.models.functions import Arguments
from extval_db.own.models.parameters import own_value


@pytest.mark.parametrize(
    ("function", "roles"),
    [
        (lambda n, seed, p=1: 0, ("n", "seed", ["p"])),
        (lambda p, n, *, random_state=None: 0, ("n", "random_state", ["p"])),
        (lambda seed, size: 0, ("size", "seed", [])),
        (lambda vertices, k, **more: 0, ("vertices", None, ["k"])),
    ],
)
def test_the_size_and_the_seed_are_found_among_the_arguments(function, roles):
    found = Arguments.of(function, "f")
    assert (found.size, found.seed, [one.name for one in found.others]) == roles


def test_a_generator_must_take_a_size():
    with pytest.raises(UsageError, match="number of vertices"):
        Arguments.of(lambda seed: 0, "f")


@pytest.mark.parametrize(
    ("given", "default", "read"),
    [
        ("3", 0.5, 3.0),
        ("3.0", 1, 3),
        ("2.5", 1, 2.5),
        (".5", None, 0.5),
        ("007", "x", "007"),
        (7, "x", "7"),
        ("False", True, False),
        ("none", None, "none"),
        ("None", 1, None),
        (np.int32(4), None, 4),
        (np.bool_(True), False, True),
    ],
)
def test_a_value_takes_the_type_of_its_default(given, default, read):
    assert repr(own_value("p", given, default)) == repr(read)


@pytest.mark.parametrize(("given", "default"), [("many", 1), ("2", True), ("nan", 1.0), ([1], None), ("\ud83d", "x")])
def test_other_values_are_refused(given, default):
    with pytest.raises(UsageError, match=r"^p "):
        own_value("p", given, default)
