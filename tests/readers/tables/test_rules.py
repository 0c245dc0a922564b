"""Each rule's example gives what it says, and would not without the rule."""

import importlib
import pkgutil
import random
from string import Template

import pytest

from extval_db.errors import InputError
from extval_db.readers import from_object, tables
from extval_db.readers.tables.rules import Rules
from tests.readers.exports import signature

# The sample graph: 12 vertices around a circle, each joined to the second and the fifth after it.
PAIRS = [(u, (u + step - 1) % 12 + 1) for u in range(1, 13) for step in (2, 5)]
FOUND = pkgutil.walk_packages(tables.__path__, f"{tables.__name__}.")
MODULES = [importlib.import_module(module.name) for module in FOUND]
LISTS = {value for module in MODULES for value in vars(module).values() if isinstance(value, Rules)}
RULES = {rule.__name__: (rules, rule) for rules in LISTS for rule in rules.examples}


def written(example):
    """Beside $u and $v, a line may have the number of its $row, $any vertex, and the $u_in_halves."""
    rng = random.Random(1)
    lines = []
    for line in example.text.split(" / "):
        for row, (u, v) in enumerate(PAIRS if "$" in line else PAIRS[:1]):
            halves = {"u_in_halves": f"{u // 4} {u % 4}", "v_in_halves": f"{v // 4} {v % 4}"}
            lines.append(Template(line).substitute(halves, u=u, v=v, row=row, any=rng.randint(1, 12)))
    return "\n".join(lines) + "\n"


def holds(example, read):
    try:
        network = read(written(example))
    except InputError as error:
        return bool(example.refused) and example.refused in str(error)
    if example.gives:
        edges = zip(*(network.labels[ends] for ends in network.graph.edges()), strict=True)
        return {frozenset(map(str, edge)) for edge in edges} == {frozenset(e.split("-")) for e in example.gives.split()}
    is_plain = all(str(label).strip("n(0, )").isdecimal() for label in network.labels)
    is_sample = signature(network.graph) == signature(from_object(PAIRS, "sample").graph)
    return not example.refused and is_plain and is_sample and network.normalised.input_vertices == 12


@pytest.mark.parametrize("name", sorted(RULES))
def test_a_rule_has_a_reason_and_decides_its_example(read, monkeypatch, name):
    rules, rule = RULES[name]
    example = rules.examples[rule]
    assert rule.__doc__
    assert holds(example, read)
    monkeypatch.setattr(rules, "examples", {other: None for other in rules.examples if other is not rule})
    assert not holds(example, read)
