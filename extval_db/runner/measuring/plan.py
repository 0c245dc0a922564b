"""Work out which jobs are missing, and in which order to run them."""

import random
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from extval_db.catalog.measures.definitions import signatures
from extval_db.catalog.measures.job_records import NEVER_RAN, machines_behind, originals_of_twins, unsettled_jobs
from extval_db.catalog.measures.machines import names_of_this_machine
from extval_db.catalog.measures.own_columns import is_timed
from extval_db.catalog.sqltext import Connection
from extval_db.measures.registry import paper_measures
from extval_db.measures.spec import Measure
from extval_db.rows import Row
from extval_db.runner.job import StoredGraph
from extval_db.runner.measuring.handing import Handing
from extval_db.runner.settings import Settings

_EASY_SEARCH_STEPS = 4e10  # searches from all vertices then take seconds
_EASY_DEGREE = 64  # the largest clique of a denser graph may be hard to find


@dataclass(frozen=True)
class Plan:
    """The cheap measures of all graphs come first, then the expensive ones, then the timed. Small graphs lead."""

    missing: list[tuple[StoredGraph, str]]
    failures_kept: int  # stored failures that this run does not retry
    left_out: list[str]  # the measure of each missing job whose graph is too large for it to run by default
    fills_in: bool  # this machine times what others have timed, so that one machine has all


@dataclass
class _Due:
    jobs: list[tuple[int, str]] = field(default_factory=list)  # each a network's id and a measure
    failures_kept: int = 0
    left_out: list[str] = field(default_factory=list)


def plan(
    connection: Connection,
    graphs: dict[int, StoredGraph],
    known: dict[str, Measure],
    wanted: list[str],
    settings: Settings,
    *,
    retry: bool = False,
    again: bool = False,
    by_default: bool = False,
) -> Plan:
    """`graphs` are by network, and `wanted` names measures, each after those that it needs.

    `by_default` says that the user named none.
    """
    handing = Handing(connection, graphs, known)
    if not by_default:
        handing.tell_of_unmet_needs(wanted)
    all_keys = signatures(known)
    timed_keys = {name: all_keys[name] for name in wanted if is_timed(known[name])}
    other_keys = {name: all_keys[name] for name in wanted if name not in timed_keys}

    def due_among(keys: dict[str, str], machine: Sequence[str] = ()) -> _Due:
        unsettled = unsettled_jobs(connection, graphs, keys, machine) if keys else {}
        if again:
            unsettled = {one: _to_repeat(keys, unsettled.get(one, {}), stored_only=by_default) for one in graphs}
        due = _Due()
        for network_id in sorted(unsettled, key=lambda network_id: (graphs[network_id].m, network_id)):
            jobs = {name: job for name, job in unsettled[network_id].items() if handing.is_a_job(network_id, name)}
            if by_default:
                too_large = [name for name in jobs if not known[name].runs_by_default(graphs[network_id].m)]
                due.left_out += too_large
                jobs = {name: job for name, job in jobs.items() if name not in too_large}
            names: list[str] = []
            built_in = settings.for_built_in(graphs[network_id].m)
            for name in filter(jobs.__contains__, keys):
                if jobs[name]["blocked_by"]:
                    is_due = all(need in names or need not in jobs for need in known[name].needs)
                else:
                    is_due = (settings if known[name].origin else built_in).is_due(jobs[name], retry)
                if is_due:
                    names.append(name)
            due.jobs += [(network_id, name) for name in names]
            due.failures_kept += len(jobs) - len(names)
        return due

    others, timed = due_among(other_keys), due_among(timed_keys)
    fills_in = False
    # Which machines a cluster will have is not known beforehand.
    if timed_keys and not again and settings.scheduler is None:
        machines, here = machines_behind(connection, graphs, timed_keys), names_of_this_machine()
        one_has_all = not timed.jobs and len(machines) == 1 and not any(machines.values())
        if machines.keys() - here and not one_has_all:
            anywhere, timed = timed, due_among(timed_keys, here)
            fills_in = len(timed.jobs) > len(anywhere.jobs)
    ordered = _in_rounds(others.jobs, graphs, known, wanted)
    if timed.jobs:
        ordered += interleaved(timed.jobs, graphs, originals_of_twins(connection))
    missing = [(handing.graph(network_id, name), name) for network_id, name in ordered]
    return Plan(missing, others.failures_kept + timed.failures_kept, others.left_out + timed.left_out, fills_in)


def _to_repeat(names: Iterable[str], unsettled: Mapping[str, Row], *, stored_only: bool) -> dict[str, Row]:
    """Return a network's jobs as if none had run."""
    return {name: NEVER_RAN for name in names if not (stored_only and unsettled.get(name) == NEVER_RAN)}


def _in_rounds(
    jobs: list[tuple[int, str]], graphs: dict[int, StoredGraph], known: dict[str, Measure], wanted: list[str]
) -> list[tuple[int, str]]:
    """Each round loads a graph anew. On an easy graph, that takes longer than the paper's measures of round 1 do."""
    round_of: dict[str, int] = {}
    for name in wanted:
        round_of[name] = max([known[name].expensive, *(round_of[need] for need in known[name].needs)])
    round_if_easy = round_of | {name: 0 for name in paper_measures() if round_of.get(name) == 1}
    return sorted(jobs, key=lambda job: (round_if_easy if _is_easy(graphs[job[0]]) else round_of)[job[1]])


def _is_easy(graph: StoredGraph) -> bool:
    return graph.n * graph.m <= _EASY_SEARCH_STEPS and 2 * graph.m <= _EASY_DEGREE * graph.n


def interleaved(
    jobs: list[tuple[int, str]], graphs: dict[int, StoredGraph], originals: dict[int, int]
) -> list[tuple[int, str]]:
    """Put the times that will be compared next to each other: the measures of a graph, and a network with its twins.

    Among those the order is random, as whichever comes first meets cold caches.
    """
    families: dict[int, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for network_id, name in jobs:
        families[originals.get(network_id, network_id)][network_id].append(name)
    ordered = []
    for family in families.values():
        dice = random.Random(graphs[min(family)].hash)
        for network_id in dice.sample(list(family), len(family)):
            ordered += [(network_id, name) for name in dice.sample(family[network_id], len(family[network_id]))]
    return ordered
