"""import-linter cannot follow `tui/` to its place in the package, so its rule is checked here."""

import ast

import extval_db
from tests.support import ROOT


def test_the_terminal_ui_uses_only_the_public_names():
    nodes = [node for file in (ROOT / "tui").rglob("*.py") for node in ast.walk(ast.parse(file.read_bytes()))]
    used = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    used |= {
        f"{node.module}.{alias.name}" for node in nodes if isinstance(node, ast.ImportFrom) for alias in node.names
    }
    ours = {name.removeprefix("extval_db.") for name in used if name.startswith("extval_db.")}
    assert {"Catalog"} <= ours <= set(extval_db.__all__)
