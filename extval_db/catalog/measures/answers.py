"""Check the values on which all correct solvers agree, across measures, their versions and their seeds."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass

from extval_db.catalog.measures.definitions import signatures
from extval_db.catalog.measures.origins import Origin
from extval_db.catalog.measures.own_columns import column_name, is_timed, machine_columns
from extval_db.catalog.measures.versions import Version, version_columns, versions_of
from extval_db.catalog.sqltext import Connection, fetch
from extval_db.measures.spec import Measure
from extval_db.rows import Row

_PRINTED_PRECISION = 1e-5  # C and C++ print six digits by default
_ROUNDING_NEAR_ZERO = 1e-9


@dataclass(frozen=True)
class Answer:
    """What one version of a measure gave with one seed."""

    measure: str
    signature: str
    label: str  # `solver`, or `solver@1` for an earlier version
    is_current: bool
    is_withdrawn: bool  # the code has gone back to a version before it
    seed: int | None  # None if it has only one
    value: float


@dataclass(frozen=True)
class Dispute:
    """Answers on one network that cannot all be right. Nothing tells which is, so all their runs are disputed."""

    network_id: int
    name: str
    key: str
    answers: list[Answer]

    @property
    def measures(self) -> set[str]:
        return {answer.measure for answer in self.answers}

    @property
    def message(self) -> str:
        """Such as `size is 4 by exact, but 5 by fast`."""
        by_label: dict[str, list[Answer]] = defaultdict(list)
        for answer in self.answers:
            by_label[answer.label].append(answer)
        givers: dict[float, list[str]] = defaultdict(list)
        for label, answers in by_label.items():
            if _all_agree(answers):
                givers[answers[0].value].append(label)
                continue
            for answer in answers:
                givers[answer.value].append(f"{label} with seed {answer.seed}")
        claims = [f"{value:.15g} by {', '.join(labels)}" for value, labels in givers.items()]
        return f"{self.key} is {', but '.join(claims)}"


def disputes(
    connection: Connection, measures: Mapping[str, Measure], compared: Iterable[Version] = ()
) -> list[Dispute]:
    """Return each disagreement among `measures`, which are all that the catalog has.

    An earlier version counts until two measures agree against it, and a withdrawn one does not: else a bug that was
    mended would be reported for ever. The versions in `compared` always count.
    """
    insisted = {(version.measure, version.signature) for version in compared}
    found: dict[tuple[int, str, str], list[Answer]] = defaultdict(list)
    for name, signature in signatures(dict(measures)).items():
        if measures[name].origin is not None and Origin.of(measures[name]).answers:
            for place, answer in _answers_of(connection, measures[name], signature, insisted):
                found[place].append(answer)
    standing = {place: _standing(answers, insisted) for place, answers in sorted(found.items())}
    return [Dispute(*place, answers) for place, answers in standing.items() if not _all_agree(answers)]


def _standing(answers: list[Answer], insisted: Collection[tuple[str, str]]) -> list[Answer]:
    current = [answer for answer in answers if answer.is_current]
    is_confirmed = len({answer.measure for answer in current}) > 1
    return [
        answer
        for answer in answers
        if answer.is_current
        or (answer.measure, answer.signature) in insisted
        or (current and not is_confirmed and not answer.is_withdrawn)
    ]


def _all_agree(answers: list[Answer]) -> bool:
    values = [answer.value for answer in answers]
    if all(float(value).is_integer() for value in values):
        return len(set(values)) <= 1
    return math.isclose(min(values), max(values), rel_tol=_PRINTED_PRECISION, abs_tol=_ROUNDING_NEAR_ZERO)


def _answers_of(
    connection: Connection, measure: Measure, current: str, insisted: Collection[tuple[str, str]]
) -> Iterator[tuple[tuple[int, str, str], Answer]]:
    """Yield the network's id and name and the key, with each answer."""
    numbers = {
        version.signature: version.number
        for version in versions_of(connection, measure.name)
        # Other parameters may ask another question.
        if version.parameters == measure.parameters or (measure.name, version.signature) in insisted
    }
    query = """
        SELECT network_id, name, signature, counts, reals, seed_values
        FROM network_jobs JOIN first_names USING (network_id)
        WHERE measure = ? AND status = 'ok' ORDER BY finished_at
    """
    keys = Origin.of(measure).answers
    for job in fetch(connection, query, [measure.name]):
        signature = job["signature"]
        is_current = signature == current
        if not is_current and signature not in numbers:
            continue
        label = measure.name if is_current else f"{measure.name}@{numbers[signature]}"
        is_withdrawn = numbers.get(signature, 0) > numbers.get(current, math.inf)
        for key in keys:
            for seed, value in _values(job, answer_column(measure.name, key, job["counts"] | job["reals"])):
                answer = Answer(measure.name, signature, label, is_current, is_withdrawn, seed, value)
                yield (job["network_id"], job["name"], key), answer


def answer_column(measure: str, key: str, columns: Collection[str]) -> str:
    """The answer is the value with that key, or else the value that has none."""
    keyed = column_name(measure, key)
    return keyed if keyed in columns else measure


def answer_columns(measure: Measure) -> set[str]:
    keys = Origin.of(measure).answers if measure.origin else []
    return {answer_column(measure.name, key, measure.column_names) for key in keys}


def cost_columns(measure: Measure) -> list[str]:
    """Return the values that a measure's name may stand for. All correct solvers agree on an answer, so it is last."""
    columns = [metric.column for metric in measure.metrics] or [column.name for column in measure.columns]
    no_costs = machine_columns(measure) | answer_columns(measure)
    costs = [column for column in dict.fromkeys(columns) if column not in no_costs]
    return costs or ([f"{measure.name}_seconds"] if is_timed(measure) else columns)


def _values(job: Row, column: str) -> list[tuple[int | None, float]]:
    if job["seed_values"]:
        return [(one["seed"], one["value"]) for one in job["seed_values"] if one["column"] == column]
    values = job["counts"] | job["reals"]
    return [(None, values[column])] if column in values else []


def unanswered(connection: Connection, measures: Mapping[str, Measure]) -> Iterator[tuple[str, str]]:
    """Yield each measure and key of an answer that none of its values is, as after a slip in typing the key."""
    for name, signature in signatures(dict(measures)).items():
        keys = Origin.of(measures[name]).answers if measures[name].origin is not None else []
        for version in versions_of(connection, name) if keys else []:
            if version.signature == signature and (columns := version_columns(connection, version)):
                yield from ((name, key) for key in keys if answer_column(name, key, columns) not in columns)
