"""Each kind of origin, and the hashes that keep earlier results current and earlier permits valid."""

import pytest

from extval_db.catalog.measures.origins import FunctionOrigin, ImportedOrigin, Origin, Permit, ProgramOrigin
from extval_db.measures.spec import Measure

FUNCTION = FunctionOrigin("/a/f.py", folder="/a", function="f", takes="csr", seeds=3)
PROGRAM = ProgramOrigin(
    "/bin/wc", folder="/a", words=["wc", "-l"], graph_format="metis", pattern="x", exit_codes=[0], timed=True
)


def loaded(stored):
    return Origin.of(Measure("solver", 1, "", (), compute=None, origin=stored))


@pytest.mark.parametrize(
    ("origin", "fingerprint"),
    [(ImportedOrigin("t.csv"), "be72bdea49ae555d"), (FUNCTION, "da0d8e6098a2ee69"), (PROGRAM, "55d6ffc674ff648b")],
)
def test_each_kind_loads_as_itself_with_the_fingerprint_of_format_2(origin, fingerprint):
    assert loaded(origin.stored()) == origin
    assert origin.settled().fingerprint == fingerprint


@pytest.mark.parametrize(("origin", "record"), [(FUNCTION, "e7ed0c23239d5e69"), (PROGRAM, "b4891718444c761a")])
def test_earlier_permits_still_hold(origin, record):
    assert Permit("solver", {}, origin)._record().name.startswith(record)


@pytest.mark.parametrize("change", [{"kind": "spell"}, {"kind": []}, {"words": [1]}, {"seeds": "3"}])
def test_a_damaged_origin_is_refused(change):
    with pytest.raises(ValueError, match="damaged"):
        loaded(PROGRAM.stored() | change)
