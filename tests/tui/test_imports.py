"""import-linter cannot follow `tui/` to its place in the package, so its rules are checked here."""

import ast
import re

from tests.support import ROOT

NODES = [node for file in (ROOT / "tui").rglob("*.py") for node in ast.walk(ast.parse(file.read_bytes()))]


def test_the_terminal_ui_never_opens_the_catalog_itself():
    used = {alias.name for node in NODES if isinstance(node, ast.Import) for alias in node.names}
    used |= {node.module for node in NODES if isinstance(node, ast.ImportFrom) and node.module}
    of_the_catalog = {name for name in used if name.startswith(("extval_db.catalog", "duckdb"))}
    assert of_the_catalog and all(name.startswith("extval_db.catalog.questions") for name in of_the_catalog)


def test_the_only_sql_is_the_editors_example():
    texts = [node.value for node in NODES if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    statements = [text for text in texts if re.search(r"\b(SELECT|FROM|WHERE|BETWEEN) ", text)]
    assert [text for text in statements if text not in (ROOT / "tui/widgets/editor.py").read_text("utf-8")] == []
