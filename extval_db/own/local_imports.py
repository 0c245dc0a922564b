"""Find the files that a Python script imports from its own folder, without running it."""

import ast
from collections.abc import Iterator
from importlib.machinery import all_suffixes
from pathlib import Path


def with_local_imports(script: Path, root: Path, package: str = "") -> list[Path]:
    """Return `script` and the modules below `root` that it reaches; only those of `package`, if one is given."""
    found = [script]
    for file in found:
        for parts in _imported(file, root):
            if package and parts[:1] != [package]:
                continue
            found += [path for path in module_files(parts, root) if path not in found]
    return found


def module_files(parts: list[str], root: Path) -> Iterator[Path]:
    """Yield the files below `root` that importing a dotted name would load."""
    for depth in range(1, len(parts) + 1):
        stem = root.joinpath(*parts[:depth])
        choices = [stem / "__init__.py", *(Path(f"{stem}{suffix}") for suffix in all_suffixes() if suffix != ".pyc")]
        yield from [path for path in choices if path.is_file()][:1]


def imported_packages(file: Path) -> set[str]:
    """Return the first parts of the names that a file imports, but for its relative imports."""
    names = []
    for node in _nodes(file):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.append(node.module)
    return {name.partition(".")[0] for name in names}


def _imported(file: Path, root: Path) -> Iterator[list[str]]:
    for node in _nodes(file):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = list(file.relative_to(root).parts[: -node.level]) if node.level else []
            module = node.module.split(".") if node.module else []
            yield from ([*base, *module, alias.name] for alias in node.names)


def _nodes(file: Path) -> Iterator[ast.AST]:
    try:
        return ast.walk(ast.parse(file.read_bytes()))
    except (SyntaxError, ValueError, OSError):  # compiled or broken; importing it will tell
        return iter(())
