"""Counting maximal cliques without listing them, on the problems of `problems.py`.

Branching on a smallest clause is Bron–Kerbosch with pivoting: the non-neighbours of a candidate, with itself, are a
clause too. As in model counting for SAT, subproblems are also split into independent parts, whose counts multiply,
and are remembered.
"""

from typing import Any

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.kernels.jit import intrinsic, lean_kernel, signed
from extval_db.kernels.threads import in_threads
from extval_db.measures.cliques.problems import Piece, Problems, pieces_of
from extval_db.measures.neighbourhoods.cores import core_numbers
from extval_db.measures.neighbourhoods.ranking import by_core, lower_lists

TOO_MANY = 2**63 - 1  # counts stop rising here

_UNKNOWN = -1
_FIRST_STACK_WORDS = 1 << 20
_MEMO_WORDS = 1 << 23
_TABLE_BITS = 20
_SMALLEST_REMEMBERED = 10  # candidates

_load, _store, _size, _lowest, _without_lowest, _digest = (
    intrinsic("extval_db.kernels.bitsets", name)
    for name in ("load", "store", "size", "lowest", "without_lowest", "digest")
)
Width = tuple[int, ...]  # only its length counts: the words in a bitset


def count_maximal_cliques(graph: Graph) -> int:
    """Return the number of maximal cliques, or `TOO_MANY`."""
    lower, counts = lower_lists(by_core(graph)), [0]

    def count(piece: Piece, counter: _Counter) -> None:
        if counts[-1] < TOO_MANY:
            counts.append(counter.count(piece))

    in_threads(count, pieces_of(graph), lambda: _Counter(graph, lower), reported=True)
    return min(sum(counts), TOO_MANY)


class _Counter:
    """The memory in which one thread counts."""

    def __init__(self, graph: Graph, lower: tuple[Array, Array]) -> None:
        degeneracy = int(core_numbers(graph)[0])
        self._problems = Problems(graph, lower)
        self._memo = np.empty(_MEMO_WORDS, np.uint64)
        self._table = np.zeros((1 << min(_TABLE_BITS, 8 + degeneracy // 6), 4), np.int64)
        self._frames = np.empty((degeneracy + 1, 6), np.int64)
        self._stack = np.empty(_FIRST_STACK_WORDS, np.uint64)
        self._now = 0

    def count(self, piece: Piece) -> int:
        total = 0
        for words, rows, bounds in self._problems.batches(piece):
            while len(bounds):
                memory = self._stack, self._frames, self._memo, self._table, self._now
                done, total, self._now = _count((0,) * words, rows, bounds, total, *memory)
                if total == TOO_MANY:
                    return total
                bounds = bounds[done:]
                if len(bounds):
                    self._stack = np.empty(8 * len(self._stack), np.uint64)
        return total


@lean_kernel
def _count(
    width: Width,
    rows: Array,
    bounds: Array,
    cliques: int,
    stack: Array,
    frames: Array,
    memo: Array,
    table: Array,
    now: int,
) -> tuple[int, int, int]:
    """Add the problems' counts to `cliques`. Return how many were done before the stack ran out, `cliques` and `now`.

    On the stack, an open subproblem has a row of candidates, a row of what it has yet to branch on, and its clauses.
    Its frame says where the clauses start and end, whether its children multiply, their total so far, and which
    table slot and memo entry wait for the result.

    The memo is a ring that holds the candidates and clauses of subproblems, and `now` counts all rows ever written to
    it. A slot of the table has an entry's digest, its time of writing, its number of rows and its count.
    """
    stack_rows, memo_rows = len(stack) // len(width), len(memo) // len(width)
    candidates = _load(rows, 0, width)
    problem = depth = apart = epoch = slots = first = end = 0
    while problem < len(bounds) and cliques < TOO_MANY:
        if not depth:
            apart, everyone = bounds[problem, 0], bounds[problem, 1]
            candidates = _load(rows, everyone, width)
            first, end = 2, 1 + bounds[problem, 2] - everyone
            if end >= stack_rows:
                break
            for row in range(first, end):
                _store(stack, row, _load(rows, everyone + row - 1, width))
            # Earlier problems numbered their candidates differently, so their entries are void. Starting again at
            # row 0, with few slots, keeps a small problem in the processor's cache.
            now = epoch = (now | (len(memo) - 1)) + 1
            slots = min(len(table), 256 << min(_TABLE_BITS, _size(candidates) // 6))
        # A candidate that is adjacent to all others is in every clique. Of the rest, find the best pivot.
        rest, forced, pivot, gaps = candidates, candidates ^ candidates, TOO_MANY, 0
        while rest:
            v = _lowest(rest)
            rest = _without_lowest(rest)
            strangers = _load(rows, apart + v, width) & candidates
            count = _size(strangers)
            forced = forced | strangers if count == 1 else forced
            pivot = min(pivot, TOO_MANY if count == 1 else (count << 32) - v)
            gaps += count - 1
        candidates ^= forced
        value = 1
        if candidates:
            size, todo = _size(candidates), _load(rows, apart + (-pivot & 0xFFFFFFFF), width) & candidates
            least, in_all, kept = _size(todo), candidates, first
            for row in range(first, end):
                clause = _load(stack, row, width)
                _store(stack, kept, clause)
                is_open = not bool(clause & forced)
                clause = clause if is_open else candidates
                kept += is_open
                in_all &= clause
                count = _size(clause)
                todo = clause if count < least else todo
                least = min(least, count)
            end = kept
            # Without an edge among the candidates, a clique takes exactly one of them.
            value = _size(in_all) if gaps == size * (size - 1) else _UNKNOWN
            is_product, slot, written = False, 0, 0
            # Parts and repeats are worth seeking only where most candidates are adjacent.
            if value == _UNKNOWN and least > 1 and size >= _SMALLEST_REMEMBERED and 4 * gaps <= size * (size + 12):
                end = _drop_implied(width, rows, apart, stack, first, end, candidates)
                digest = 3 * _digest(candidates)
                for row in range(first, end):
                    digest += _digest(_load(stack, row, width))
                slot, length = digest & (slots - 1), 1 + end - first
                entry = table[slot, 1]
                if table[slot, 0] == digest and entry >= max(epoch, now - memo_rows) and table[slot, 2] == length:
                    same = _load(memo, entry & (memo_rows - 1), width) == candidates
                    for row in range(first, end):
                        known = False
                        for other in range(entry + 1, entry + length):
                            known |= _load(memo, other & (memo_rows - 1), width) == _load(stack, row, width)
                        same &= known
                    value = table[slot, 3] if same else _UNKNOWN
                if value == _UNKNOWN:
                    written = now
                    table[slot, 0], table[slot, 1], table[slot, 2], table[slot, 3] = digest, now, length, _UNKNOWN
                    for row in range(first - 1, end):
                        _store(memo, now & (memo_rows - 1), candidates if row < first else _load(stack, row, width))
                        now += 1
                    part = _connected_part(width, rows, apart, stack, first, end, candidates, todo)
                    if candidates ^ part:
                        is_product, todo = True, part
            if value == _UNKNOWN:
                if 2 * (end + size) - first + 3 > stack_rows:
                    break
                _store(stack, first - 2, candidates)
                _store(stack, first - 1, todo)
                value = signed(is_product)
                frames[depth, 0], frames[depth, 1], frames[depth, 2], frames[depth, 3] = first, end, value, value
                frames[depth, 4], frames[depth, 5] = slot, written
                depth += 1
        # Hand the value upwards until some subproblem has another child.
        while True:
            if not depth:
                cliques += min(value, TOO_MANY - cliques)
                problem += 1
                break
            top = np.uint64(depth - 1)
            start, stop, is_product, total = frames[top, 0], frames[top, 1], frames[top, 2] != 0, frames[top, 3]
            remaining, todo = _load(stack, start - 2, width), _load(stack, start - 1, width)
            if is_product:
                total = TOO_MANY if (total | value) >> 31 and value and total > TOO_MANY // value else total * value
            else:
                total += min(value, TOO_MANY - total)
            if not bool(todo) or total == (0 if is_product else TOO_MANY):
                if frames[top, 5] and table[frames[top, 4], 1] == frames[top, 5]:
                    table[frames[top, 4], 3] = total
                value = total
                depth -= 1
                continue
            frames[top, 3] = total
            first = end = stop + 3
            if is_product:
                candidates = todo
                _store(stack, start - 2, remaining ^ todo)
                _store(stack, start - 1, remaining ^ todo)
                for row in range(start, stop):
                    clause = _load(stack, row, width)
                    _store(stack, end, clause)
                    end += bool(clause & candidates)
                break
            chosen, strangers = todo ^ _without_lowest(todo), _load(rows, apart + _lowest(todo), width)
            candidates = remaining & ~strangers
            _store(stack, start - 2, remaining ^ chosen)
            _store(stack, start - 1, todo ^ chosen)
            _store(stack, stop, strangers)  # later siblings exclude the chosen vertex
            frames[top, 1] = stop + 1
            hopeless = False
            for row in range(start, stop):
                clause = _load(stack, row, width)
                _store(stack, end, clause & candidates)
                end += not bool(clause & chosen)
                hopeless |= not bool(clause & (candidates | chosen))
            if not hopeless:
                break
            value = 0
    return problem, cliques, now


@lean_kernel
def _drop_implied(width: Width, rows: Array, apart: int, stack: Array, first: int, end: int, candidates: Any) -> int:
    """Keep only the clauses that say something new, and return their new end.

    A clause says nothing if it contains another one, or a candidate with all its non-neighbours: every maximal clique
    takes one of those. Fewer clauses mean more independent parts and more subproblems that are equal.
    """
    kept = first
    for row in range(first, end):
        clause = _load(stack, row, width)
        needed = True
        for other in range(first, kept):
            needed &= bool(_load(stack, other, width) & ~clause)
        rest = clause
        while needed and rest:
            needed = bool(_load(rows, apart + _lowest(rest), width) & candidates & ~clause)
            rest = _without_lowest(rest)
        if needed:
            free = first
            for other in range(first, kept):
                earlier = _load(stack, other, width)
                _store(stack, free, earlier)
                free += bool(clause & ~earlier)
            _store(stack, free, clause)
            kept = free + 1
    return kept


@lean_kernel
def _connected_part(
    width: Width, rows: Array, apart: int, stack: Array, first: int, end: int, candidates: Any, part: Any
) -> Any:
    """Grow `part` until neither a missing edge nor a clause ties it to the other candidates."""
    fresh = part
    while fresh and candidates ^ part:
        before = part
        while fresh:
            part |= _load(rows, apart + _lowest(fresh), width) & candidates
            fresh = _without_lowest(fresh)
        for row in range(first, end):
            clause = _load(stack, row, width)
            part = part | clause if clause & part else part
        fresh = part ^ before
    return part
