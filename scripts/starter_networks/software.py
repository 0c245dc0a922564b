"""Networks of software and of the people who maintain it."""

import ast
import functools
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from scripts.starter_networks import sources
from scripts.starter_networks.recipe import Edges, Recipe, sharing_a_group


def _imported_names(path: Path, package: tuple[str, ...]) -> Iterator[str]:
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            yield from (".".join(filter(None, [*base, node.module, alias.name])) for alias in node.names)


def module_imports(package: str, folder: Path) -> Edges:
    paths = [path.relative_to(folder) for path in (folder / package).rglob("*.py")]
    modules = {
        ".".join(path.with_suffix("").parts).removesuffix(".__init__"): path
        for path in paths
        if "tests" not in path.parts
    }
    for module, path in modules.items():
        for name in _imported_names(folder / path, path.parent.parts):
            # In `from a import b`, b is either a module or something defined in a.
            target = name if name in modules else name.rpartition(".")[0]
            if target in modules:
                yield module, target


@functools.cache
def _records(index: Path) -> list[dict[str, str]]:
    paragraphs = index.read_text(encoding="utf-8").replace("\n ", " ").strip().split("\n\n")
    return [dict(re.findall(r"^([\w-]+): *(.*)", paragraph, re.MULTILINE)) for paragraph in paragraphs]


def package_relations(field: str, section: str | None, folder: Path) -> Edges:
    packages = [record for record in _records(folder / "Packages") if section in (None, record["Section"])]
    names = {record["Package"] for record in packages}
    for record in packages:
        related = re.findall(r"(?:^|[,|])\s*([\w.+-]+)", record.get(field, ""))
        yield from ((record["Package"], name) for name in related if name in names)


def game_tags(folder: Path) -> Edges:
    games = (record for record in _records(folder / "Packages") if record["Section"] == "games")
    return [(game["Package"], f"tag {tag}") for game in games for tag in game.get("Tag", "").replace(",", " ").split()]


def _uploaders(folder: Path, section: str | None = None) -> Iterator[tuple[str, str]]:
    for record in _records(folder / "Sources"):
        if section in (None, record.get("Section")):
            addresses = re.findall(r"<([^>]+)>", record.get("Uploaders", ""))
            yield from ((record["Package"], address.lower()) for address in addresses)


def co_maintainers(folder: Path) -> Edges:
    return sharing_a_group(_uploaders(folder))


def maintained_packages(section: str, folder: Path) -> Edges:
    return _uploaders(folder, section)


def _dependencies(name: str, section: str) -> Recipe:
    description = f"Dependencies among the Debian packages of the section {section}"
    edges = partial(package_relations, "Depends", section)
    return Recipe(f"debian-depends-{name}", "software", description, sources.DEBIAN, edges, directed=True)


def _relations(field: str) -> Recipe:
    description = f"Debian packages, joined when one lists the other under {field}"
    edges = partial(package_relations, field, None)
    return Recipe(f"debian-{field.lower()}", "software", description, sources.DEBIAN, edges, directed=True)


def _maintainers(section: str) -> Recipe:
    description = f"Debian source packages of the section {section} and their uploaders (bipartite)"
    edges = partial(maintained_packages, section)
    return Recipe(f"debian-uploaders-{section}", "collaboration", description, sources.DEBIAN, edges)


def _imports(source: sources.Source) -> Recipe:
    description = f"Imports among the modules of {source.package}, without its tests"
    return Recipe(
        f"imports-{source.package}",
        "software",
        description,
        source,
        partial(module_imports, source.package),
        directed=True,
        weights="the number of names imported",
    )


RECIPES = [
    _imports(sources.DJANGO),
    _imports(sources.SYMPY),
    _dependencies("python", "python"),
    _dependencies("perl", "perl"),
    _dependencies("r", "gnu-r"),
    _dependencies("java", "java"),
    _dependencies("javascript", "javascript"),
    _dependencies("libraries", "libs"),
    _relations("Recommends"),
    _relations("Suggests"),
    Recipe("debian-game-tags", "software", "Debian's games and their tags (bipartite)", sources.DEBIAN, game_tags),
    Recipe(
        "debian-co-maintainers",
        "collaboration",
        "Debian uploaders, told apart by address, who share a source package",
        sources.DEBIAN,
        co_maintainers,
        weights="the number of packages shared",
    ),
    _maintainers("python"),
    _maintainers("science"),
    _maintainers("perl"),
]
