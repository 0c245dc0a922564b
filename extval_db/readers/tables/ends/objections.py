"""Why a rival pair of columns has a better claim to be the ends than the proposed pair. A rule returns the reason."""

from extval_db.readers.tables.cells import count_distinct, joined
from extval_db.readers.tables.ends.evidence import Pair
from extval_db.readers.tables.rules import Rules

_FEWEST_ORDERED, _FEWEST_IDS = 12, 6

OBJECTIONS: Rules[[Pair, Pair], str] = Rules()


def strength(pair: Pair) -> tuple[object, ...]:
    """Order pairs for the advice in a refusal: the first difference decides."""
    is_plain = not pair.is_measured and not pair.is_timed
    return is_plain, pair.shares_names, -pair.unique_columns, pair.shares_values, not pair.loops, pair.overlap


def is_no_worse(rival: Pair, proposed: Pair) -> bool:
    """Whether nothing but their places in the table speaks for the proposed columns."""
    if rival.is_timed > proposed.is_timed or rival.unique_columns > proposed.unique_columns:
        return False
    is_as_good = rival.overlap >= proposed.overlap and rival.repeats <= proposed.repeats
    return is_as_good or rival.shares_values > proposed.shares_values


def spares_loops(rival: Pair, proposed: Pair) -> bool:
    """Whether the proposed columns meet as unrelated numbers do, and the rival's could have but never do."""
    return _has_chance_loops(proposed) and not rival.loops and not rival.is_timed and rival.shares_values


def _has_chance_loops(pair: Pair) -> bool:
    return pair.loops > 0 and not pair.avoids_loops and not pair.shares_names


def _is_like_a_graph(pair: Pair) -> bool:
    return pair.shares_values and (pair.avoids_loops or not pair.loops)


@OBJECTIONS.add("1999 $u $v", refused="weights or times")
def weights_and_times(proposed: Pair, rival: Pair) -> str | None:
    """Fractions, dates, and numbers that all lie in the range of years or of Unix times seldom name a vertex."""
    is_weight = proposed.is_measured and (rival.shares_values or not proposed.shares_values)
    is_better = _is_like_a_graph(rival) or rival.shares_names or not (rival.repeats or proposed.shares_values)
    is_time = proposed.is_timed and not rival.is_timed and is_better
    return "one of those holds weights or times" if is_weight or is_time else None


@OBJECTIONS.add("$row $u $v", refused="never repeats")
def row_numbers(proposed: Pair, rival: Pair) -> str | None:
    """A column that never repeats numbers the rows, unless the graph is a forest."""
    serials = [end for end in (proposed.first, proposed.second) if end.is_unique and end.index not in rival.ends]
    if not serials or rival.is_timed or proposed.shares_names > rival.shares_names:
        return None
    may_be_forest = _is_like_a_graph(proposed)
    is_possible = rival.shares_values or not (rival.repeats or rival.unique_columns)
    if _is_like_a_graph(rival) or (is_possible and not may_be_forest):
        return f"column {serials[0].index + 1} never repeats a value, like row numbers or edge ids"
    return None


@OBJECTIONS.add("n$u binds n$v", refused="share their values")
def shared_values(proposed: Pair, rival: Pair) -> str | None:
    """Both ends come from one set of vertices, so they share more values than an end and a relation or a layer."""
    shares_more = rival.overlap > 2 * proposed.overlap or rival.shares_names > proposed.shares_names
    if rival.is_timed or not rival.shares_values or not shares_more:
        return None
    if proposed.shares_names and not proposed.loops and not proposed.repeats:
        return None
    is_as_simple = rival.repeats <= proposed.repeats and (rival.shares_names or not rival.loops)
    is_only_graph = rival.shares_names and not rival.loops and not proposed.shared
    if is_as_simple or is_only_graph or rival.avoids_loops or 2 * rival.repeats < proposed.repeats:
        return "they share their values"
    return None


@OBJECTIONS.add("$any $u $v", refused="fewer loops")
def loops_and_repeats(proposed: Pair, rival: Pair) -> str | None:
    """Unrelated columns have loops and repeated pairs by chance, and the ends of a simple graph have neither."""
    if rival.is_timed or rival.unique_columns or proposed.avoids_loops or proposed.shares_names > rival.shares_names:
        return None
    if not _is_like_a_graph(rival) or rival.overlap < 0.7 * proposed.overlap:
        return None
    has_fewer_loops = proposed.loops > 0 and (rival.avoids_loops or rival.repeats <= proposed.repeats)
    has_fewer_repeats = proposed.repeats > 0 == rival.repeats and rival.overlap > proposed.overlap
    return "they have fewer loops or repeats" if has_fewer_loops or has_fewer_repeats else None


@OBJECTIONS.add(
    "1 1 2 / 1 3 3 / 2 2 3 / 2 1 4 / 3 1 5 / 4 4 5 / 1 2 2 / 2 3 4 / 4 2 6 / 5 1 6 / 1 4 3 / 3 2 5", refused="smaller"
)
def ordered_ends(proposed: Pair, rival: Pair) -> str | None:
    """Unrelated columns that share their values do not keep one order in every row, as the ends of edges often do."""
    is_telling = rival.rows >= _FEWEST_ORDERED and rival.is_ordered and rival.shares_values and not rival.is_timed
    return "the same one is the smaller in every row" if is_telling and _has_chance_loops(proposed) else None


@OBJECTIONS.add("1 90 7 / 2 35 8 / 3 61 9 / 4 17 10 / 5 35 11 / 6 48 12 / 1 73 8 / 2 90 9", refused="goes on counting")
def two_sides(proposed: Pair, rival: Pair) -> str | None:
    """The ids of a second side often begin where those of the first end."""
    left, right = rival.first.values, rival.second.values
    are_ids = all(len(ids) >= _FEWEST_IDS and ids[0] >= 0 and ids[-1] - ids[0] < 2 * len(ids) for ids in (left, right))
    goes_on = are_ids and 0 < right[0] - left[-1] <= 1 + len(right) // 5  # the last on the left may have no edge
    return "one goes on counting where the other ends" if goes_on and not proposed.is_convincing else None


@OBJECTIONS.add("likes n$u m$v", refused="repeat less")
def few_values(proposed: Pair, rival: Pair) -> str | None:
    """Beside a column of few values, such as a kind or a layer, the pairs repeat far more than edges do."""
    if rival.is_timed or rival.unique_columns or proposed.avoids_loops or proposed.shares_names:
        return None
    repeat_often = 4 * proposed.repeats > proposed.rows and proposed.repeats > 4 * rival.repeats
    shares_as_much = not proposed.shares_values or rival.overlap >= proposed.overlap
    return "their pairs repeat less" if repeat_often and shares_as_much else None


@OBJECTIONS.add("1 1 1 / 1 1 2 / 1 2 1 / 1 2 2 / 2 1 1 / 2 1 2 / 2 2 1 / 2 2 2", refused="number layers")
def layers(proposed: Pair, rival: Pair) -> str | None:
    """In "layer u v", the pairs come again but the triples do not, and a layer meets its own number by chance."""
    if rival.first is not proposed.second or proposed.shares_names or rival.is_timed:
        return None
    loops_by_chance = proposed.loops > 0 and 0.5 < proposed.chance_loops / proposed.loops < 2
    both_repeat = all(4 * pair.repeats > pair.rows for pair in (proposed, rival))
    if not (loops_by_chance and both_repeat and rival.loops < 2 * rival.chance_loops and rival.shared > 1):
        return None
    triples = joined(joined(proposed.first.codes, rival.first.codes), rival.second.codes)
    return f"column {proposed.first.index + 1} may number layers" if count_distinct(triples) == len(triples) else None
