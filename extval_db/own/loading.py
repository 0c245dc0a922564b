"""Import a user's script inside a worker, apart from other scripts and from any cached bytecode."""

import importlib
import importlib.util
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from extval_db.errors import ExtvalError


class _FromSource(SourceFileLoader):
    """Python trusts bytecode whose source has the same size and second, so a quick edit could go unseen."""

    def path_stats(self, path: str) -> Mapping[str, Any]:
        raise OSError


class Script:
    """A file, or a module by name, whose imports are found in `folder`.

    `shown` has the path of each of the user's files, and the path by which errors name it.
    """

    def __init__(self, source: str, folder: str, shown: Mapping[str, str]) -> None:
        self._folder, self._shown = folder, shown
        self._modules: dict[str, ModuleType] = {}
        importlib.invalidate_caches()
        with self.active():
            self.module = self._run_file(source) if Path(source).is_absolute() else importlib.import_module(source)

    @contextmanager
    def active(self) -> Iterator[None]:
        """Let its modules be imported; two scripts may each have their own `helpers.py`."""
        before = set(sys.modules)
        sys.modules.update(self._modules)
        sys.path.insert(0, self._folder)
        sys.meta_path.insert(0, self)
        try:
            yield
        except MemoryError:
            raise
        except BaseException as error:
            raise ExtvalError(self._explained(error)) from None
        finally:
            sys.meta_path.remove(self)
            if self._folder in sys.path:
                sys.path.remove(self._folder)
            added = set(sys.modules) - before
            own = {name for name in added if getattr(sys.modules[name], "__file__", None) in self._shown}
            tops = {name.partition(".")[0] for name in own}
            self._modules = {name: sys.modules.pop(name) for name in added if name.partition(".")[0] in tops}

    def find_spec(self, name: str, path: Any = None, target: ModuleType | None = None) -> ModuleSpec | None:
        spec = None if name in sys.builtin_module_names else PathFinder.find_spec(name, path)
        if spec is None or spec.origin not in self._shown or not isinstance(spec.loader, SourceFileLoader):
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
