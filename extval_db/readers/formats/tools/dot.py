"""Graphviz DOT. The id names the vertex; ports are ignored.

igraph only writes DOT, and pydot's parser is too slow for more than some thousand edges.
"""

import re
from array import array
from collections.abc import Iterator

from extval_db.errors import InputError
from extval_db.readers.attributes import Records
from extval_db.readers.format import Content, Format, begins_with
from extval_db.readers.limits import require_memory
from extval_db.readers.network import Edges

_SIGNATURE = (
    rb'(?i)(?:/\*(?s:.*?)\*/\s*|//.*\n\s*)*+(?:strict\s+)?(?:di)?graph(?:\s*"[^"]*"|\s+[\w.\x80-\xff]+)?\s*\{(?![\'}])'
)
_STRING = r'"(?:[^"\\]|\\.)*+"'
_COMMENT = r"/\*.*?\*/|//[^\n]*|(?<![^\n])[ \t]*#[^\n]*"
_TOKEN = re.compile(
    rf"{_COMMENT}|(?P<string>{_STRING}(?:\s*\+\s*{_STRING})*)|(?P<link>--|->)|(?P<html><)"
    r"|(?P<word>-?[\w.\x80-\U0010ffff]+)|(?P<mark>\S)",
    re.DOTALL,
)
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_MEMORY_PER_BYTE = 30
_MOST_LEVELS = 100
_NAME, _LINK, _END = "name", "link", "the end"

Token = tuple[str, str, int]  # its kind, its text and its offset


def _tokens(text: str) -> Iterator[Token]:
    at = 0
    while found := _TOKEN.search(text, at):
        kind, start, at = found.lastgroup, found.start(), found.end()
        if kind == "string":
            pieces = "".join(piece[1:-1] for piece in re.findall(_STRING, found[0], re.DOTALL))
            yield _NAME, re.sub(r"\\\r?\n", "", pieces).replace('\\"', '"'), start
        elif kind == "html":
            at = _html_end(text, start)
            yield _NAME, text[start + 1 : at - 1], start
        elif kind == "word":
            yield (found[0].lower() if found[0].lower() in _KEYWORDS else _NAME), found[0], start
        elif kind:
            yield (_LINK if kind == "link" else found[0]), found[0], start
    while True:
        yield _END, "", len(text)


def _html_end(text: str, start: int) -> int:
    depth = 0
    for bracket in re.compile("[<>]").finditer(text, start):
        depth += 1 if bracket[0] == "<" else -1
        if not depth:
            return bracket.end()
    return len(text)


class _Parser:
    def __init__(self, text: str, records: Records) -> None:
        self.text, self.tokens, self.records = text, _tokens(text), records
        self.directed = False
        self.edge_defaults: dict[str, str] = {}
        self.lines = array("i")  # of each edge
        self.line, self.counted_to = 1, 0
        self.ahead = next(self.tokens)
        self.nodes: dict[str, None] = {}
        self.ends: list[str] = []
        self.subgraphs: dict[str, dict[str, None]] = {}

    def accept(self, *kinds: str) -> str | None:
        if self.ahead[0] not in kinds:
            return None
        token, self.ahead = self.ahead, next(self.tokens)
        return token[1]

    def expect(self, *kinds: str) -> str:
        if (text := self.accept(*kinds)) is None:
            if self.ahead[0] == _END:
                raise InputError("the DOT text is cut short")
            raise self.error(f"DOT does not allow {self.ahead[1][:40]!r} here")
        return text

    def error(self, cause: str) -> InputError:
        return InputError(cause, line=self.text.count("\n", 0, self.ahead[2]) + 1)

    def graph(self) -> None:
        self.accept("strict")
        self.directed = self.expect("graph", "digraph").lower() == "digraph"
        self.accept(_NAME)
        self.nodes = self.block(0)
        self.accept(";")
        if self.ahead[0] != _END:
            raise self.error("more follows the graph; save each in a file of its own")

    def block(self, level: int) -> dict[str, None]:
        """Read statements in braces, and return the vertices that they name."""
        if level > _MOST_LEVELS:
            raise self.error("the subgraphs are nested too deeply")
        self.expect("{")
        members: dict[str, None] = {}
        outer_defaults = self.edge_defaults
        while not self.accept("}"):
            if self.accept("edge"):
                self.edge_defaults = self.edge_defaults | self.attributes()
            elif not self.accept("graph", "node", ";", ","):
                self.statement(members, level)
            self.attributes()
        self.edge_defaults = outer_defaults
        return members

    def attributes(self) -> dict[str, str]:
        """Read any lists in brackets."""
        found: dict[str, str] = {}
        while self.accept("["):
            name = ""
            while not self.accept("]"):
                if not self.accept("="):
                    name = self.expect(self.ahead[0] if self.ahead[0] != _END else "]")
                elif self.ahead[0] == _NAME:
                    found[name] = self.value()
        return found

    def value(self) -> str:
        """Read a name, or a number such as 1e-05 that a script left without quotes."""
        value = self.expect(_NAME)
        if re.fullmatch(r"-?[\d.]+[eE]", value):
            value += (self.accept("+") or "") + (self.accept(_NAME) or "")
        return value

    def statement(self, members: dict[str, None], level: int) -> None:
        sources = self.side(level)
        if self.accept("="):
            self.expect(_NAME)
            return
        members.update(dict.fromkeys(sources))
        own_edges: list[int] = []  # those inside a subgraph at one end have their own attributes
        while self.accept(_LINK):
            link_at = self.ahead[2]
            targets = self.side(level)
            require_memory(16 * len(sources) * len(targets))
            members.update(dict.fromkeys(targets))
            self.line += self.text.count("\n", self.counted_to, link_at)
            self.counted_to = max(self.counted_to, link_at)
            own_edges += range(len(self.lines), len(self.lines) + len(sources) * len(targets))
            self.lines.extend([self.line] * (len(sources) * len(targets)))
            self.ends += [end for source in sources for target in targets for end in (source, target)]
            sources = targets
        if values := self.edge_defaults | self.attributes():
            for edge in own_edges:
                self.records.add(edge, values)

    def side(self, level: int) -> list[str]:
        """Read what may stand at one end of an edge: vertices, or a subgraph."""
        name = self.accept(_NAME) if self.accept("subgraph") else None
        if name is not None or self.ahead[0] == "{":
            members = {} if name is None else self.subgraphs.setdefault(name, {})
            members.update(self.block(level + 1) if self.ahead[0] == "{" else {})
            return list(members)
        names = []
        while True:
            names.append(self.expect(_NAME))
            while self.accept(":"):
                self.expect(_NAME)
            if not self.accept(",") or self.ahead[0] != _NAME:
                return names


def read_dot(content: Content) -> Edges:
    require_memory(_MEMORY_PER_BYTE * len(content.data))
    records = Records(content.options)
    records.defaults["weight"] = 1
    parser = _Parser(content.data.decode(), records)
    parser.graph()
    edges = Edges.from_labels("dot", list(parser.nodes), parser.ends)
    edges.directed, edges.attributes = parser.directed, records.attributes(len(parser.lines), parser.lines)
    return edges


FORMATS = [
    Format(
        "dot",
        "Graphviz, with chains of edges and subgraphs",
        read_dot,
        endings=(".gv", ".dot"),
        aliases=("graphviz",),
        signature=begins_with(_SIGNATURE),
        has_lines=False,
    )
]
