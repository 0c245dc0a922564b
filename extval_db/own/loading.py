"""Import a user's script inside a worker, apart from other scripts and from any cached bytecode."""

import importlib
import importlib.util
import inspect
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from extval_db.errors import ExtvalError
from extval_db.own.following.sorting import is_installed_module
from extval_db.own.local_imports import imported_packages
from extval_db.processes.opened import record_read, recording_all


class _FromSource(SourceFileLoader):
    """Python trusts bytecode whose source has the same size and second, so a quick edit could go unseen."""

    def path_stats(self, path: str) -> Mapping[str, Any]:
        raise OSError


def _file_of(module: str) -> str | None:
    # Not `getattr`, which would wake a lazy module.
    file = inspect.getattr_static(sys.modules.get(module), "__file__", None)
    return file if isinstance(file, str) else None


class Script:
    """A file, or a module by name, whose imports are found in `folder`.

    `shown` has the path of each of the user's files, and the path by which errors name it.
    """

    def __init__(self, source: str, folder: str, shown: Mapping[str, str]) -> None:
        self._folder, self._shown = folder, shown
        self._modules: dict[str, ModuleType] = {}
        self._path: list[str] = []  # `sys.path` as it has left it
        self._usual_path = list(sys.path)
        self._parsed: set[str] = set()
        self._unparsed = set(shown)
        importlib.invalidate_caches()
        with self.active():
            self.module = self._run_file(source) if Path(source).is_absolute() else importlib.import_module(source)

    @contextmanager
    def active(self) -> Iterator[None]:
        """Let its modules be imported; two scripts may each have their own `helpers.py`."""
        before, self._usual_path = set(sys.modules), list(sys.path)
        sys.modules.update(self._modules)
        sys.path[:] = self._path or [self._folder, *sys.path]
        sys.meta_path.insert(0, self)
        try:
            with recording_all():
                yield
        except MemoryError:
            raise
        except BaseException as error:
            raise ExtvalError(self._explained(error)) from None
        finally:
            sys.meta_path.remove(self)
            added = set(sys.modules) - before
            files = {name: file for name in added if (file := _file_of(name))}
            self._unparsed.update(file for file in files.values() if not is_installed_module(file))
            self._record_imports()
            tops = {name.partition(".")[0] for name, file in files.items() if self._is_own(file)}
            self._path, sys.path[:] = list(sys.path), self._usual_path
            self._modules = {name: sys.modules.pop(name) for name in added if name.partition(".")[0] in tops}

    def _is_own(self, file: str) -> bool:
        """Whether it is one of the script's files, or in a folder that only the script has on its path."""
        if file in self._shown:
            return True
        folders = (Path(folder).absolute() for folder in sys.path if folder not in self._usual_path)
        return not is_installed_module(file) and any(map(Path(file).is_relative_to, folders))

    def _record_imports(self) -> None:
        """A module that extval or another script has loaded is not opened again, and would go unseen."""
        while files := self._unparsed - self._parsed:
            self._parsed |= files
            record_read(files)
            tops = {top for file in files for top in imported_packages(Path(file))} - sys.stdlib_module_names
            loaded = [file for name in list(sys.modules) if name.partition(".")[0] in tops and (file := _file_of(name))]
            self._unparsed.update(file for file in loaded if not is_installed_module(file))
            record_read(filter(None, map(_file_of, tops)))

    def find_spec(self, name: str, path: Any = None, target: ModuleType | None = None) -> ModuleSpec | None:
        spec = None if name in sys.builtin_module_names else PathFinder.find_spec(name, path)
        if spec is None or not isinstance(spec.loader, SourceFileLoader) or not self._is_own(spec.loader.path):
            return None
        spec.loader = _FromSource(name, spec.loader.path)
        return spec

    def _run_file(self, path: str) -> ModuleType:
        # Under its own name, the script's child processes can import it too.
        name = Path(path).stem
        if Path(path).suffix != ".py" or "." in name or name in sys.modules or name in sys.stdlib_module_names:
            name = "extval_script"
        spec = importlib.util.spec_from_file_location(name, path, loader=_FromSource(name, path))
        assert spec is not None and spec.loader is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module

    def _explained(self, error: BaseException) -> str:
        places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        cause = str(error)
        if isinstance(error, SyntaxError) and error.filename in self._shown:
            places, cause = [(str(error.filename), error.lineno)], error.msg
        named = [f"{self._shown[file]}, line {line}: " for file, line in places if file in self._shown]
        place = named[-1] if named else ""
        return place + type(error).__name__ + (f": {cause}" if cause else "")
