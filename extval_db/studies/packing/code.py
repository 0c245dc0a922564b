"""Give users' code a place in the pack, and a definition that names no path of this machine."""

import dataclasses
import os
import re
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from extval_db.catalog.measures.followed import named_fingerprint
from extval_db.catalog.measures.origins import CodeOrigin, FunctionOrigin, Permit, ProgramOrigin, code_origin
from extval_db.catalog.measures.parts import GONE, WRITTEN, file_digest, path_of
from extval_db.catalog.studies import moved_origin, moving
from extval_db.errors import ExtvalError
from extval_db.own.following.sorting import is_installed_module
from extval_db.studies.packing.contents import Contents
from extval_db.studies.packing.scrubbing import SECRET_WORD, Scrubber, home_folder
from extval_db.support.hints import command
from extval_db.support.progress import notices

_SYSTEM = re.compile(r"/(usr|s?bin|lib\w*|opt|etc|nix|snap|dev|proc|sys|System|Library)/")
_SECRET_FILE = re.compile(
    rf"(?i)(.*[\W_])?{SECRET_WORD}(\.(txt|json|toml|ya?ml|ini|cfg|conf))?|.*\.(pem|key|lic)|id_\w+sa"
)
_DIGEST_LENGTH = 64


@dataclass(frozen=True)
class PackedCode:
    origin: CodeOrigin
    parameters: dict[str, Any]
    dropped: list[str]  # the followed parts that the pack lacks, and that so must not make its results stale


@dataclass
class CodePacker:
    study: Path  # its folder
    contents: Contents
    hidden: set[str]
    outside: dict[str, str] = field(default_factory=dict)  # the place of each folder that lies outside the study
    keys: dict[str, str] = field(default_factory=dict)  # the new form of each hash that has changed

    def add(self, permit: Permit) -> PackedCode:
        _require_current(permit)
        origin = permit.origin
        parts = origin.followed.get(origin.fingerprint, {})
        states = {part: state for part, state in parts.items() if part.startswith("file:") and state != WRITTEN}
        followed = {part: path_of(part.removeprefix("file:"), origin.folder) for part in states}
        near = [path for path in followed.values() if _is_near(path, origin.folder)]
        named = [path for path in dict.fromkeys(origin.files) if self._is_own(path, origin)]
        arguments = [path for path in _files_in(origin, permit.parameters) if self._is_own(path, origin)]
        read = [path for path in (*near, *arguments) if Path(path).is_file() and self._is_own(path, origin)]
        packed = list(dict.fromkeys([*named, *(path for path in read if self._may_be_shown(path, origin))]))
        places = self._places(origin, packed)
        move = moving(places)
        digests = {path: self.contents.add_file(move(path), Path(path)) for path in packed}
        self.keys |= {str(old): str(new) for path, new in digests.items() if (old := file_digest(path)) != new}
        for path in dict.fromkeys(followed.values()):
            if path not in packed and Path(path).is_file() and not (_SYSTEM.match(path) or _comes_with_python(path)):
                notices.warning(
                    "%s reads %s, which is private or far from its code, and is left out.", permit.name, path
                )
        in_step = {part for part, path in followed.items() if path in packed and path in near}
        dropped = [
            part
            for part, state in states.items()
            if not (part in in_step and len(state) == _DIGEST_LENGTH) and not (state == GONE and followed[part] in near)
        ]
        new, parameters = self._rewritten(origin, permit.parameters, places)
        old_key = named_fingerprint(origin.fingerprint)
        new_key = new.fingerprint_of(digests.get(path) or file_digest(path) for path in origin.files)
        self.keys |= {old_key: new_key} if new_key != old_key else {}
        fingerprint = origin.fingerprint.replace(old_key, new_key)
        return PackedCode(dataclasses.replace(new, fingerprint=fingerprint, seen=fingerprint), parameters, dropped)

    def _is_own(self, path: str, origin: CodeOrigin) -> bool:
        """The system's programs, installed packages and Python itself are no part of a study."""
        if isinstance(origin, ProgramOrigin) and origin.is_installed and path == origin.source:
            return False
        is_private = any(map(Path(path).is_relative_to, [self.study, origin.folder, home_folder() or self.study]))
        is_system = bool(_SYSTEM.match(path)) and (not is_private or origin.folder == os.sep)
        return not (is_system or is_installed_module(path) or _is_python(path))

    def _may_be_shown(self, path: str, origin: CodeOrigin) -> bool:
        steps = Path(os.path.relpath(path, origin.folder)).parts
        return not _SECRET_FILE.fullmatch(steps[-1]) and not any(step.startswith(".") for step in set(steps) - {".."})

    def _places(self, origin: CodeOrigin, files: list[str]) -> dict[str, str]:
        """Files near the code keep their places relative to it, since a script may reach them so."""
        places = {str(self.study): "."}
        if isinstance(origin, FunctionOrigin) and not Path(origin.source).is_absolute():
            bases = []  # an installed module
        else:
            bases = [os.path.commonpath([origin.folder, *(path for path in files if _is_near(path, origin.folder))])]
        if bases and self.study.is_relative_to(bases[0]) and self.study != Path(bases[0]):
            places.clear()
        for folder in [*bases, *sorted((str(Path(path).parent) for path in files), key=len)]:
            holder = next((old for old in places if Path(folder).is_relative_to(old)), None)
            if holder is None or (_is_above_home(holder) and not _is_above_home(folder)):
                places[folder] = self.outside.setdefault(folder, f"./code-{len(self.outside) + 1}")
        return places

    def _rewritten(
        self, origin: CodeOrigin, parameters: Mapping[str, Any], places: dict[str, str]
    ) -> tuple[CodeOrigin, dict[str, Any]]:
        move = moving(places)
        if isinstance(origin, FunctionOrigin) and move(origin.added_in) == origin.added_in:
            beside = origin.folder if move(origin.folder) != origin.folder else str(self.study)
            origin = dataclasses.replace(origin, options=origin.options | {"added_in": beside})
        runs_in = move(origin.added_in)
        self.contents.add_folder(runs_in)
        spelt = places | _ways_up(origin.added_in, places)
        scrubber = Scrubber({old: _seen_from(runs_in, new) for old, new in spelt.items()}, self.hidden)
        is_private = scrubber.text(origin.source) != origin.source or not _SYSTEM.match(origin.source)
        if isinstance(origin, ProgramOrigin) and _is_python(origin.source) and is_private and not origin.is_installed:
            origin = dataclasses.replace(origin, words=[_python_name(origin.source), *origin.words[1:]])
        if isinstance(origin, ProgramOrigin) and origin.is_installed:
            move = moving(places | {origin.source: origin.program_name})  # each machine has it on its own PATH
        moved = dataclasses.replace(moved_origin(origin, move), followed={})
        return code_origin(scrubber.value(moved.stored())), scrubber.value(dict(parameters))


def _require_current(permit: Permit) -> None:
    name, state = permit.name.removeprefix("model:"), permit.state()
    causes = {
        "unconfirmed": f"You have not confirmed the code of {name}, so the files that it names are not read.",
        "vanished": f"A file of {name} is gone.",
        "stale": f"The code of {name} has changed since its results were computed.",
    }
    if state in causes:
        raise ExtvalError(f"{causes[state]} Call {command('update')} first, or remove it.")


def _seen_from(folder: str, place: str) -> str:
    relative = os.path.relpath(place, folder)
    return relative if relative.startswith(".") else f"./{relative}"


def _ways_up(folder: str, places: Mapping[str, str]) -> dict[str, str]:
    """Return the places as a command spells them that leaves its folder, as `../solver/run` does."""
    relative = {os.path.relpath(old, folder): new for old, new in places.items()}
    return {old: new for old, new in relative.items() if _leads_up(old)}


def _leads_up(path: str) -> bool:
    return Path(path).parts[:1] == (os.pardir,)


def _files_in(origin: CodeOrigin, parameters: Mapping[str, Any]) -> list[str]:
    """Return the files that the arguments name by absolute paths, or by paths that leave the folder."""
    words = [*(origin.words if isinstance(origin, ProgramOrigin) else []), *map(str, parameters.values())]
    parts = [part for word in words for part in (word, word.partition("=")[2])]
    folder = str(Path(origin.added_in).absolute())
    return [path_of(part, folder) for part in parts if part.startswith(os.sep) or _leads_up(part)]


def _is_python(path: str) -> bool:
    return bool(re.fullmatch(r"python[\d.]*", Path(path).name))


def _comes_with_python(path: str) -> bool:
    """conda keeps its shared libraries in the home folder, and pyenv also the scripts that start Python."""
    is_library = Path(path).parent.name == "lib" and (Path(path).parent.parent / "bin" / "python3").exists()
    return is_library or any((folder / "shims" / "python3").exists() for folder in Path(path).parents)


def _python_name(path: str) -> str:
    same = [name for name in ("python3", Path(path).name) if file_digest(shutil.which(name) or "") == file_digest(path)]
    return same[0] if same else "python3"


def _is_above_home(folder: str) -> bool:
    home = Path(home_folder() or os.sep)
    return home.is_relative_to(folder) and home != Path(folder)


def _is_near(path: str, folder: str) -> bool:
    """Whether the two have a folder in common that is not one which all of a user's files share."""
    common = os.path.commonpath([path, folder])
    is_shared_by_all = Path(home_folder() or os.sep).is_relative_to(common) or common == tempfile.gettempdir()
    return not is_shared_by_all or (common == folder and not Path(path).is_relative_to(_home_below(folder)))


def _home_below(folder: str) -> str:
    return str(home_folder()) if _is_above_home(folder) else os.devnull
