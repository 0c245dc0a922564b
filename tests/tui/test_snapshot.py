import threading

import pytest

from extval_db import ExtvalError, UsageError
from extval_db.catalog.questions.browsing import Filter
from tests.tui.planted import MARKUP

CONDITIONS = [
    "true",
    "locality >= 0.5",
    "locality IS NULL OR NOT in_study",
    "heterogeneity = 0.7",
    '"LOCALITY" BETWEEN 0.1 AND 0.3 -- a remark',
    "list_contains(tags, 'road') AND n % 2 = 0",
    "len(aliases) = 0 AND twin_of = 'wheel'",
    "networks.m > 5000",
    "n > (SELECT avg(n) FROM networks)",
    "COLUMNS('^(heterogeneity|locality)$') > 0.6",
    Filter(search=MARKUP.upper(), condition="false OR true -- a remark").where,
]


def test_a_snapshot_filters_as_the_catalog_does(planted):
    snapshot = planted.snapshot()
    snapshot.prepare(" ".join(snapshot.columns) + " > (")
    for condition in CONDITIONS:
        names = [snapshot.columns["name"][at] for at in snapshot.matching(condition)]
        assert names == planted.list(condition, columns="name").column("name") != [], condition


@pytest.mark.parametrize("condition", ["nonsense", "true); DROP TABLE tags; SELECT (1", "name > 3"])
def test_a_wrong_condition_is_the_users_mistake(planted, condition):
    with pytest.raises(UsageError):
        planted.snapshot().matching(condition)


def test_the_revision_changes_with_writes_only(planted):
    before = planted.snapshot().revision
    planted.list()
    assert planted.revision() == before
    planted.tag("new", "odd")
    assert planted.revision() != before


def test_a_preview_is_limited_and_can_be_stopped(planted):
    rows = planted.preview("SELECT range AS a, 1 AS a FROM range(100000000000000)", limit=2)
    assert list(rows) == [{"a": 0, "a_": 1}, {"a": 1, "a_": 1}]
    stop = threading.Event()
    stop.set()
    with pytest.raises(ExtvalError, match="stopped"):
        planted.preview("SELECT sum(hash(range)) FROM range(100000000000000)", stop=stop)
