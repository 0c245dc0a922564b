"""import-linter cannot follow `tui/` to its place in the package, so its rules are checked here."""

import ast
import re

import extval_db
from tests.support import ROOT

NODES = [node for file in (ROOT / "tui").rglob("*.py") for node in ast.walk(ast.parse(file.read_bytes()))]


def test_the_terminal_ui_uses_only_the_public_names_and_its_own_queries():
    used = {alias.name for node in NODES if isinstance(node, ast.Import) for alias in node.names}
    used |= {
        f"{node.module}.{alias.name}" for node in NODES if isinstance(node, ast.ImportFrom) for alias in node.names
    }
    ours = {name.removeprefix("extval_db.") for name in used if name.startswith("extval_db.")}
    internal = {name.rpartition(".")[0] for name in ours - set(extval_db.__all__)}
    assert "Catalog" in ours and internal == {"catalog.questions.browsing", "map"}


def test_the_only_sql_is_the_editors_example():
    texts = [node.value for node in NODES if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    statements = [text for text in texts if re.search(r"\b(SELECT|FROM|WHERE|BETWEEN) ", text)]
    assert [text for text in statements if text not in (ROOT / "tui/widgets/editor.py").read_text("utf-8")] == []
