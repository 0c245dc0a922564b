"""Choose the two columns with the ends. A rule proposes a pair, which stands unless a rival has an objection."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from extval_db.graph import Array
from extval_db.readers.network import NoGraphError
from extval_db.readers.rivals import AmbiguousError, Reading, spelled
from extval_db.readers.tables import cells
from extval_db.readers.tables.ends import names as naming
from extval_db.readers.tables.ends.evidence import Column, Pair, profiled
from extval_db.readers.tables.ends.more_ends import MORE_ENDS
from extval_db.readers.tables.ends.objections import OBJECTIONS, is_no_worse, spares_loops, strength
from extval_db.readers.tables.rules import Rules

Ends = tuple[int, int]
Loader = Callable[[Sequence[int]], tuple[Array, list[str]]]  # from indices of columns to a grid of codes and its texts

_MOST_COLUMNS = 10  # that are compared
_ARROWS = {"-", "--", "->", "<->", "-->", "=>", "→"}


@dataclass(frozen=True)
class Table:
    names: Sequence[str]  # none without a header
    first_rows: cells.Rows
    load: Loader
    samples: Sequence[Loader] = ()  # of a large table: ever more rows from all over it. The last one decides.
    weight: int | None = None  # the column that the user calls so

    def name(self, index: int) -> str:
        return self.names[index] if index < len(self.names) else ""

    def usable(self) -> list[int]:
        """The columns that are neither empty, nor the weight, nor the index of a data frame."""
        width = min(max(map(len, self.first_rows)), 200)
        filled = [index for index in range(width) if index != self.weight and cells.column(self.first_rows, index)]
        own = [index for index in filled if not (self.names and naming.is_index(self.name(index)))]
        return next(indices for indices in (own, filled, [0, 1]) if len(indices) > 1)

    def may_hold_labels(self, index: int) -> bool:
        is_measured = cells.are_measurements(cells.column(self.first_rows[:200], index))
        return not is_measured and not naming.is_attribute(self.name(index))

    def has_one_row_each(self, index: int) -> bool:
        return cells.are_distinct(cells.column(self.first_rows, index))


@dataclass(frozen=True)
class Choice:
    ends: Ends
    named: bool = False  # the header or the user says that these columns are the edges


ENDS: Rules[[Table], Choice] = Rules()


def choose_ends(table: Table) -> Choice:
    if choice := ENDS.first_answer(table):
        return choice
    raise _no_edges(table)


@ENDS.add("$u - $v 0.5")
def arrow_between(table: Table) -> Choice | None:
    """An arrow or a dash in each row joins the ends."""
    is_wide = cells.usual_width(table.first_rows) > 2
    return Choice((0, 2), named=True) if is_wide and set(cells.column(table.first_rows, 1)) <= _ARROWS else None


@ENDS.add("from,to,old,new / $u,$v,$any,$u")
def named_pair(table: Table) -> Choice | None:
    """Names such as source and target say it. If such columns share values that are no times, no rival is heard."""
    if not (named := naming.named_pairs(table.names)):
        return None
    best = named[0]
    # Beside source and target, source_name and target_name describe the same ends.
    describing = {end for pair in named if pair.role == best.role and best.is_plain for end in pair.ends}
    others = [index for index in table.usable() if index < len(table.names) and index not in describing]
    if contest := _contest(table, best.ends, others):
        pair = contest.proposed
        also_named = [rival for rival in contest.rivals if any(rival.ends == other.ends for other in named)]
        if not best.is_sure:
            MORE_ENDS.first_answer(table.names, contest.columns, pair)
        if not pair.shares_values and best.ends != pair.ends and also_named:  # as in "regulator,target,source"
            raise _refusal(table, "the header names two pairs of columns", [*also_named, pair])
        if pair.is_timed or pair.is_measured or not pair.shares_values:
            contest.refuse_objections([rival for rival in contest.rivals if rival.is_convincing or pair.is_timed])
        elif not pair.unique_columns:
            contest.refuse_objections(also_named)
    return Choice(best.ends, named=True)


@ENDS.add("$u $v $u")
def first_two(table: Table) -> Choice | None:
    """Without a header, or below one that only numbers the columns, the ends come first by convention."""
    first, second, *others = usable = table.usable()
    if len(table.names) > 1 and not (others and all(naming.is_positional(table.name(index)) for index in usable)):
        return None
    if contest := _contest(table, (first, second), others):
        contest.refuse_objections(contest.rivals)
        MORE_ENDS.first_answer(table.names, contest.columns, contest.proposed)
    return Choice((first, second))


@ENDS.add("id,type / a,b,c,d,e / b,c,d,e / c,d,e / d,e / e", refused="differ in length")
def ragged_rows(table: Table) -> None:
    """Rows of many lengths are lists of neighbours if the first column has what the others have."""
    heads = cells.column(table.first_rows, 0)
    items = {cell.removesuffix(".0") for row in table.first_rows for cell in row[1:]}
    is_ragged = len(set(map(len, table.first_rows))) >= cells.RAGGED
    if is_ragged and cells.are_distinct(heads) and len(items.intersection(heads)) >= 0.7 * len(heads):
        reading = ("if each row is a vertex and its neighbours", {"format": "adjlist", "header": True})
        raise AmbiguousError("the rows differ in length, so they are no single edges", reading)


@ENDS.add("group,label / $u,$v")
def only_pair(table: Table) -> Choice | None:
    """Two columns leave no choice, unless their names show that one describes the other."""
    first, second, *others = table.usable()
    if others or ((first, second) == (1, 2) and naming.is_attribute(table.name(2))):
        return None
    names = table.name(first), table.name(second)
    describes = any(naming.is_attribute(name) or (name and naming.is_row_number(name)) for name in names)
    if describes and any(map(naming.names_an_end, names)):
        raise _no_edges(table, table.has_one_row_each(first))
    if table.has_one_row_each(first) and naming.is_attribute(names[1]) and not naming.is_attribute(names[0]):
        raise _no_edges(table)
    return Choice((first, second))


@ENDS.add("year,author,coauthor / 1999,$u,$v")
def clear_winner(table: Table) -> Choice | None:
    """Under unknown names, take the first pair without objection, if each other pair is worse in some way."""
    candidates = list(filter(table.may_hold_labels, table.usable()))[:_MOST_COLUMNS]
    if len(candidates) == 1 and candidates != [0] and naming.is_index(table.name(0)):
        candidates.insert(0, 0)  # the index may hold the first ends
    serials = {index for index in filter(table.has_one_row_each, candidates) if naming.is_row_number(table.name(index))}
    if len(candidates) < 2:
        return None
    columns, pairs = _profile([table.load, *table.samples][-1], candidates)
    pairs.sort(key=lambda pair: not serials.isdisjoint(pair.ends))
    contests = (_Contest(table, columns, pair, pairs) for pair in pairs)
    if not (contest := next((contest for contest in contests if not contest.objections(contest.rivals)), None)):
        return None
    best = contest.proposed
    is_row_number = 0 in serials and 0 in best.ends and naming.is_index(table.name(0)) and best.first.is_numeric
    if is_row_number or (not best.shares_values and (0 in serials or best.first.is_unique)):
        return None  # a table about vertices
    MORE_ENDS.first_answer(table.names, columns, best)
    equals = [rival for rival in contest.rivals if is_no_worse(rival, best) or spares_loops(rival, best)]
    is_simple_graph = best.shares_values and not best.loops and not best.repeats
    if equals or not (best is pairs[0] or best.is_convincing or is_simple_graph):
        raise _refusal(table, _unclear(table), [best, *(equals or pairs[:1])])
    return Choice(best.ends)


class _Contest:
    """A proposed pair, and the pairs that would give another graph."""

    def __init__(self, table: Table, columns: dict[int, Column], proposed: Pair, pairs: list[Pair]) -> None:
        self.table, self.columns, self.proposed = table, columns, proposed
        possible = [pair for pair in pairs if not pair.is_measured and not pair.has_gaps]
        self.rivals = [pair for pair in possible if pair is not proposed and not pair.is_like(proposed)]

    def objections(self, rivals: list[Pair]) -> dict[Pair, str]:
        ranked = sorted(rivals, key=strength, reverse=True)
        return {rival: why for rival in ranked if (why := OBJECTIONS.first_answer(self.proposed, rival))}

    def refuse_objections(self, rivals: list[Pair]) -> None:
        if objections := self.objections(rivals):
            rival, why = next(iter(objections.items()))
            MORE_ENDS.first_answer(self.table.names, self.columns, rival)
            better, usual = (" and ".join(naming.handles(one.ends, self.table.names)) for one in (rival, self.proposed))
            doubt = f"the columns {better} look more like the ends of edges than {usual} do: {why}"
            raise _refusal(self.table, doubt, list(objections))

    def is_clear(self) -> bool:
        """Whether a sample spares the rest of the table: the pair has no flaw, and each rival has one."""
        pair = self.proposed
        if pair.is_measured or pair.is_timed or pair.unique_columns:
            return False
        plain = [rival for rival in self.rivals if not rival.is_timed and not rival.unique_columns]
        return all(rival.repeats > pair.repeats or 2 * rival.overlap < pair.overlap for rival in plain)


def _contest(table: Table, ends: Ends, others: list[int]) -> _Contest | None:
    """Return None if the ends have no rival."""
    others = [index for index in others if index not in ends and table.may_hold_labels(index)]
    contest = None
    for load in (table.samples or [table.load]) if others else ():
        columns, pairs = _profile(load, [*ends, *others[:_MOST_COLUMNS]])
        proposed = next((pair for pair in pairs if set(pair.ends) == set(ends)), None)
        contest = _Contest(table, columns, proposed, pairs) if proposed else None
        if not contest or contest.is_clear():
            break
    return contest


def _profile(load: Loader, indices: list[int]) -> tuple[dict[int, Column], list[Pair]]:
    columns = profiled(*load(sorted(indices)), sorted(indices))
    return columns, [Pair(first, second) for first, second in itertools.combinations(columns.values(), 2)]


def _refusal(table: Table, doubt: str, pairs: list[Pair]) -> AmbiguousError:
    return AmbiguousError(doubt, *(_reading(table, *pair.ends) for pair in pairs[:3]))


def _reading(table: Table, first: int, second: int) -> Reading:
    row = next((row for row in table.first_rows if len(row) > second and row[first] and row[second]), None)
    example = f"for edges such as {row[first][:30]!r} to {row[second][:30]!r}" if row else "for those columns"
    return example, {"columns": naming.handles((first, second), table.names)}


def _unclear(table: Table) -> str:
    return f"the header ({', '.join(table.names[:12])}) does not show which two columns hold the edges"


def _no_edges(table: Table, lists_vertices: bool = True) -> Exception:
    cause = f"{_unclear(table)}; if two do, name them with {spelled({'columns': None})}"
    return NoGraphError(cause) if lists_vertices else AmbiguousError(cause)
