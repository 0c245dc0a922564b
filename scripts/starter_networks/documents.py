"""Networks of references: links between web pages, and theorems cited in proofs."""

import posixpath
import re
from functools import partial
from pathlib import Path

from scripts.starter_networks import sources
from scripts.starter_networks.recipe import Edges, Recipe


def hyperlinks(site: str, folder: Path) -> Edges:
    root = folder / "usr/share/doc" / site
    pages = {path.relative_to(root).as_posix(): path for path in root.rglob("*.html")}
    for page, path in pages.items():
        for link in re.findall(r"""<a\s[^>]*?href=["']([^"'#?]+)""", path.read_text(encoding="latin-1")):
            target = posixpath.normpath(posixpath.join(posixpath.dirname(page), link))
            if target in pages:
                yield page, target


def proof_citations(database: str, folder: Path) -> Edges:
    text = (folder / f"usr/share/metamath/databases/{database}.mm").read_text(encoding="ascii")
    text = re.sub(r"\$\(.*?\$\)", "", text, flags=re.DOTALL)
    # Statements without the turnstile only build formulas; nearly every proof uses them.
    assertions = set(re.findall(r"(?<!\S)(\S+)\s+\$[ap]\s+\|-", text))
    for theorem, proof in re.findall(r"(?<!\S)(\S+)\s+\$p\s+\|-[^$]*\$=([^$]*)\$\.", text):
        # A compressed proof lists what it cites in brackets, ahead of its steps.
        yield from ((theorem, cited) for cited in proof.partition(")")[0].split() if cited in assertions)


def _proofs(name: str, database: str, subject: str) -> Recipe:
    description = f"Theorems and axioms of {subject} ({database}.mm), joined when one's proof cites the other"
    return Recipe(
        f"proofs-{name}", "citation", description, sources.METAMATH, partial(proof_citations, database), directed=True
    )


RECIPES = [
    Recipe(
        "web-sqlite",
        "web",
        "Links between the pages of SQLite's documentation",
        sources.SQLITE,
        partial(hyperlinks, "sqlite3"),
        directed=True,
        weights="the number of links",
    ),
    Recipe(
        "web-postgresql",
        "web",
        "Links between the pages of PostgreSQL's manual",
        sources.POSTGRESQL,
        partial(hyperlinks, "postgresql-doc-15/html"),
        directed=True,
        weights="the number of links",
    ),
    _proofs("higher-order-logic", "hol", "higher-order logic"),
    _proofs("quantum-logic", "ql", "quantum logic"),
    _proofs("new-foundations", "nf", "Quine's New Foundations"),
]
