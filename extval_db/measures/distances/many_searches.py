"""Breadth-first searches from many sources: one bit per source where that pays, else one after the other."""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np

from extval_db.graph import Array
from extval_db.kernels.jit import lean_kernel, trailing_zeros
from extval_db.kernels.threads import in_threads, report_share
from extval_db.kernels.vectors import LANES, WORDS, differ, load, prefetch, store, tally, union, without
from extval_db.measures.distances.breadth_first import Layout
from extval_db.measures.large import is_large, spans

_FINISHED = 2**31 - 1
_ENTRIES_AHEAD = 48
_TALLIED_AT_ONCE = 255  # a counter is one byte
_REACHED, _DISTANCE_SUM, _LAST_LEVEL = range(3)  # what is totalled for each source
_COUNTER_OF_LANE = np.arange(LANES) % 8 * (LANES // 8) + (np.arange(LANES) // 8 ^ (0 if np.little_endian else 7))


@dataclass(frozen=True)
class Searches:
    """What searches from several slots found."""

    eccentricity: Array  # of each source
    distance_sum: Array | None  # of each source, if it was asked for
    farthest: Array  # for each slot, its distance from the farthest source
    table: Array  # [i, j] is the distance between the i-th watched slot and the j-th source


def batch_cost(layout: Layout) -> int:
    """Estimate how many single searches take as long as one bit-parallel batch."""
    return 2 + layout.depth


def distance_type(layout: Layout) -> type:
    """Return the narrowest type in use that holds every distance."""
    return np.int16 if 2 * layout.depth < np.iinfo(np.int16).max else np.int32


def search_from(layout: Layout, sources: Array, watched: Array | None = None, columns: int = 0) -> Searches:
    """Search from distinct slots, and keep the distances between the first `columns` of them and `watched`.

    The distances are summed only if nothing is watched.
    """
    sums = np.zeros(len(sources), np.int64) if watched is None else None
    watched = np.empty(0, np.uint32) if watched is None else watched
    found = Searches(
        np.zeros(len(sources), np.int64),
        sums,
        np.zeros(layout.n, np.int32),
        np.zeros((len(watched), columns), distance_type(layout)),
    )
    pieces: list[slice] = []
    for batch in spans(len(sources), LANES):
        singly = (slice(index, index + 1) for index in range(batch.start, batch.stop))
        pieces += [batch] if batch.stop - batch.start > batch_cost(layout) else singly
    merging = threading.Lock()

    def search(piece: slice, _: None = None) -> None:
        if piece.stop - piece.start > 1:
            farthest = _search_together(layout, sources, piece, watched, found)
        else:
            farthest = layout.distances(sources[piece.start])
            found.eccentricity[piece] = farthest.max()
            if sums is not None:
                sums[piece] = farthest.sum(dtype=np.int64)
            if piece.start < columns:
                found.table[:, piece.start] = farthest.take(watched)
        with merging:
            np.maximum(found.farthest, farthest, out=found.farthest)

    # On a large graph a batch takes much memory, so its threads share one.
    while is_large(layout.n) and pieces and pieces[0].stop - pieces[0].start > 1:
        search(pieces.pop(0))
    in_threads(search, pieces, reported=True)
    return found


def _search_together(layout: Layout, sources: Array, batch: slice, watched: Array, found: Searches) -> Array:
    """Enter a batch's results in `found`, and return each slot's distance from the farthest of its sources."""
    n, starts = layout.n, sources[batch].astype(np.uint32)
    lanes = np.arange(len(starts))
    before, after, everyone = _bit_rows(n), _bit_rows(n), _bit_rows(1)
    before[starts, lanes >> 6] = np.uint64(1) << (lanes & 63).astype(np.uint64)
    everyone[0] = np.bitwise_or.reduce(before[starts])
    table_row, farthest = np.full(n, -1, np.int32), np.zeros(n, np.int32)
    table_row[watched] = np.arange(len(watched))
    columns = min(max(found.table.shape[1] - batch.start, 0), len(starts))
    pending, listed, flags = np.empty(n + 1, np.uint32), np.zeros(n, np.int32), np.empty(n, np.uint32)
    totals = np.zeros((len(spans(n)), 3, LANES), np.int64)  # each span of the pending vertices adds to its own
    graph = layout.indptr, layout.indices
    is_summed = found.distance_sum is not None
    records = everyone, listed, farthest, table_row, found.table, batch.start, columns, is_summed

    def advance(part: tuple[slice, Array], rows: tuple[Array, Array]) -> Array:
        span, own_totals = part
        step: tuple[Any, ...] = pending[span], before, after, level, *records, flags[span], *rows, own_totals
        return flags[span][: _advance(*graph, *step)]

    changed, level, own_rows = starts, 0, _tally_rows()
    while len(changed):
        level += 1
        waiting = _list_pending(*graph, changed, level, listed, pending)
        if is_large(waiting):
            changed = np.concatenate(in_threads(advance, list(zip(spans(waiting), totals, strict=False)), _tally_rows))
        else:
            changed = advance((slice(waiting), totals[0]), own_rows)
        before, after = after, before
        if is_large(n) and is_summed:
            report_share(batch.start + totals[:, _REACHED].sum() / n, len(sources))
    by_source = totals.take(_COUNTER_OF_LANE[: len(starts)], axis=2)
    found.eccentricity[batch] = by_source[:, _LAST_LEVEL].max(axis=0)
    if found.distance_sum is not None:
        found.distance_sum[batch] = by_source[:, _DISTANCE_SUM].sum(axis=0)
    return farthest


def _tally_rows() -> tuple[Array, Array]:
    """Return room for the newly reached sources of some vertices, and for a counter per source."""
    rows = _bit_rows(_TALLIED_AT_ONCE + 8)
    return rows[8:], rows[:8].view(np.uint8).ravel()


def _bit_rows(count: int) -> Array:
    """Return zeroed rows that each fill one cache line."""
    words = np.zeros((count + 1) * WORDS, np.uint64)
    skip = -words.ctypes.data % (8 * WORDS) // 8
    return words[skip : skip + count * WORDS].reshape(count, WORDS)


@lean_kernel
def _list_pending(indptr: Array, indices: Array, changed: Array, level: int, listed: Array, pending: Array) -> int:
    """List the unfinished vertices that may change: all of them, or those next to a change if these are few."""
    volume = 0
    for index in range(len(changed)):
        v = changed[index]
        volume += int(np.int64(indptr[v + np.uint32(1)] - indptr[v]))
    count = 0
    if 10 * volume > len(indices):
        for v in range(len(listed)):
            pending[np.uint64(count)] = v
            count += listed[v] != _FINISHED
        return count
    for index in range(len(changed)):
        v = changed[index]
        # The changed vertex itself is listed too, since its row in the other buffer is out of date.
        pending[count] = v
        count += listed[v] < level
        listed[v] = level if listed[v] < level else listed[v]
        for entry in range(indptr[v], indptr[v + np.uint32(1)]):
            w = indices[entry]
            pending[np.uint64(count)] = w
            count += listed[w] < level
            listed[w] = level if listed[w] < level else listed[w]
    return count


@lean_kernel
def _advance(
    indptr: Array,
    indices: Array,
    pending: Array,
    before: Array,
    after: Array,
    level: int,
    everyone: Array,
    listed: Array,
    farthest: Array,
    table_row: Array,
    table: Array,
    first_column: int,
    columns: int,
    is_summed: bool,
    changed: Array,
    fresh: Array,
    counters: Array,
    totals: Array,
) -> int:
    """Let each pending vertex learn its neighbours' sources, and count per source the vertices newly reached.

    A finished vertex leaves an old row in one buffer. Nobody reads it: its neighbours finish one level later.
    """
    full, last_entry = load(everyone, 0), len(indices) - 1
    nobody = without(full, full)
    for first in range(0, len(pending), _TALLIED_AT_ONCE):
        size, still_going = min(_TALLIED_AT_ONCE, len(pending) - first), nobody
        for index in range(size):
            v = pending[np.uint64(first + index)]
            old = new = load(before, v)
            for entry in range(indptr[v], indptr[v + np.uint32(1)]):
                prefetch(before, WORDS * indices[np.uint64(min(entry + _ENTRIES_AHEAD, last_entry))])
                new = union(new, load(before, indices[entry]))
            store(after, v, new)
            store(fresh, index, without(new, old))
            still_going = union(still_going, without(new, old))
            changed[np.uint64(first + index)] = differ(new, old)
            listed[v] = 0 if differ(new, full) else _FINISHED
        if not is_summed:  # then it is enough to know which sources have reached any
            store(fresh, 0, still_going)
            size = 1
        for shift in range(0, 8, 2):
            even = odd = nobody
            for index in range(size):
                even, odd = tally(even, load(fresh, index), shift), tally(odd, load(fresh, index), shift + 1)
            store(counters, shift, even)
            store(counters, shift + 1, odd)
        for lane in range(LANES):
            totals[_REACHED, lane] += counters[lane]
            totals[_DISTANCE_SUM, lane] += level * counters[lane]
            totals[_LAST_LEVEL, lane] = max(totals[_LAST_LEVEL, lane], level * (counters[lane] != 0))
    # Compacting the list in the loop above would make each vertex wait for the loads of the one before.
    count = 0
    for index in range(len(pending)):
        has_changed = changed[index]
        changed[np.uint64(count)] = pending[index]
        count += has_changed
    for index in range(count):
        v = changed[index]
        farthest[v] = level
        if not columns or table_row[v] < 0:
            continue
        row = np.uint64(table_row[v])
        for word in range((columns + 63) >> 6):
            news = after[v, word] & ~before[v, word] & ~np.uint64(0) >> np.uint64(max(0, 64 * word + 64 - columns))
            while news:
                table[row, np.uint64(first_column + 64 * word + trailing_zeros(news))] = level
                news &= news - np.uint64(1)
    return count
