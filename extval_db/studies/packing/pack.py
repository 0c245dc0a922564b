"""`pack`."""

import dataclasses
import hashlib
import os
import socket
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomlkit

from extval_db.catalog import packing as stored
from extval_db.catalog.graphs.own_models import OwnModel, save_model
from extval_db.catalog.measures.definitions import signatures, stored_measures
from extval_db.catalog.measures.origins import Permit, ProgramOrigin, with_origin
from extval_db.catalog.questions.credits import network_credits
from extval_db.catalog.storage.copies import copy_catalog, scratch_folder
from extval_db.catalog.store import Store, require_catalog
from extval_db.catalog.studies import (
    StudyRecord,
    ingested_names,
    move_sources,
    moving,
    record_key,
    save_record,
    stored_record,
)
from extval_db.catalog.views import refresh_views
from extval_db.errors import ExtvalError, UsageError
from extval_db.intake.files import input_files
from extval_db.intake.filing import Filing
from extval_db.measures.spec import Measure
from extval_db.output.safe_writing import replacing
from extval_db.output.tables import format_rows
from extval_db.runner.measuring.spool import drain
from extval_db.studies.describing.code_tables import code_tables
from extval_db.studies.describing.drafting import as_toml, draft, own_code
from extval_db.studies.describing.study_file import NAME, StudyFile, located
from extval_db.studies.describing.tables import CODE
from extval_db.studies.packing.blanking import Blanker, holds
from extval_db.studies.packing.code import CodePacker
from extval_db.studies.packing.contents import Contents
from extval_db.studies.packing.scrubbing import Scrubber, home_folder, private_pattern, secrets_in
from extval_db.studies.starter import IN_A_PACK, starter_folder
from extval_db.studies.updating.freshness import Stamp, inputs_digest
from extval_db.studies.updating.inputs import require_paths, roots_of
from extval_db.studies.updating.work import measures_of
from extval_db.support.hints import command
from extval_db.support.progress import Progress, notices

_CATALOG = "extval.duckdb"
_SHORTEST_HOST = 8  # that is looked for in files. A shorter name may be there by chance
# The catalog has what these gave, and they may name hosts, tokens and other people's files.
_DROPPED_TABLES = (*CODE, "fetch", "import", "catalog")
_DROPPED_KEYS = ("scheduler", "metadata")


def pack(catalog: Any, path: Any, file: Any, progress: Progress) -> Path:
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() != ".zip":
        raise UsageError("A pack is a file whose name ends in .zip.")
    require_catalog(catalog)
    catalog.refuse_as_output(path)
    drain(catalog)
    study = _study(catalog, file)
    with scratch_folder() as scratch:
        progress(0, "collecting the files")
        packer = _Packer(catalog, study, scratch)
        progress(0.2, "copying the catalog")
        packer.add_catalog(scratch)
        progress(0.7, "writing the archive")
        with replacing(path) as archive:
            packer.contents.write(archive)
    for original in packer.contents.altered.values():
        notices.warning("%s names an owner, your home folder, host or token. The pack's copy does not.", original)
    return Path(path).absolute()


def _study(catalog: Any, file: Any) -> StudyFile:
    path = located(catalog, file)
    if file is None and not path.exists():
        return StudyFile.of_text(catalog, path, draft(catalog, path.parent))
    study = StudyFile.read(catalog, path)
    require_paths(study)
    if (stamp := Stamp.stored(catalog, study)) and stamp.inputs != inputs_digest(study):
        notices.warning("The study has changed since %s, so the pack may have work to do.", command("update"))
    return study


class _Packer:
    def __init__(self, catalog: Any, study: StudyFile, scratch: Path) -> None:
        self._catalog, self._study = catalog, study
        self._record = stored_record(catalog, record_key(catalog.path, study.path))
        measures, models = own_code(catalog)
        permits = [*map(Permit.of, measures.values()), *(model.permit for model in models.values())]
        with catalog.reading() as connection:
            self._hosts = stored.host_names(connection) | {socket.gethostname()}
            self._sources = ingested_names(connection).column("source")
            if (home := home_folder()) and (labelled := stored.networks_with_label(connection, home + os.sep)):
                raise ExtvalError(f"The vertices of {labelled[0]} are named by paths in your home folder. Rename them.")
        self._hidden = secrets_in(text for permit in permits for text in _arguments(permit))
        long_hosts = [host for host in self._hosts if len(host) >= _SHORTEST_HOST and host != "localhost"]
        self.contents = Contents(Blanker(private_pattern([*self._hidden, *long_hosts]), scratch))
        self._code = CodePacker(study.folder, self.contents, self._hidden)
        self._dropped: list[tuple[str, str, list[str]]] = []
        self._measures = {name: self._packed_measure(measure) for name, measure in measures.items()}
        self._models = {name: self._packed_model(model) for name, model in models.items()}
        self._places = self._add_networks()

    def _packed_measure(self, measure: Measure) -> Measure:
        permit = Permit.of(measure)
        code = self._code.add(permit)
        self._dropped.append((permit.name, permit.origin.fingerprint, code.dropped))
        meaning = Scrubber({}, self._hidden).text(measure.meaning)
        packed = with_origin(dataclasses.replace(measure, parameters=code.parameters, meaning=meaning), code.origin)
        old, new = (signatures({measure.name: one})[measure.name] for one in (measure, packed))
        self._code.keys |= {old: new} if old != new else {}
        return packed

    def _packed_model(self, model: OwnModel) -> OwnModel:
        code = self._code.add(model.permit)
        self._dropped.append((model.permit.name, model.origin.fingerprint, code.dropped))
        return dataclasses.replace(model, origin=code.origin, defaults=code.parameters)

    def _add_networks(self) -> dict[str, str]:
        """Pack the files that gave the study a network, and return the place of each folder."""
        study = self._study
        places = {str(study.folder): ".", str(starter_folder()): IN_A_PACK}
        for root in (path for step in study.of("ingest") for path in step.arguments["paths"]):
            folder = root if root.is_dir() else root.parent
            if not folder.is_relative_to(study.folder) and (root.is_dir() or str(folder) not in places):
                places[str(folder)] = f"./networks-{len(places) - 1}"
        move = moving(places)
        giving = {holder for source in map(Path, self._sources) for holder in (source, *source.parents)}
        for step in study.of("ingest"):
            for root in filter(Path.is_dir, step.arguments["paths"]):
                self.contents.add_folder(move(str(root)))
            for one in input_files(step.arguments["paths"], Filing(), step.arguments["options"]):
                if one.path in giving or not one.in_folder:
                    self.contents.add_file(move(str(one.path)), one.path)
        return places

    def add_catalog(self, scratch: Path) -> None:
        scrubber = Scrubber(self._code.outside | self._places, self._hidden, self._hosts, self._code.keys)
        text, move = self._study_text(scrubber), moving(self._places)
        packed = StudyFile.of_text(self._catalog, scratch / NAME, text)
        record = StudyRecord(".", [move(str(root)) for root in roots_of(self._study)], {}, self._record.findings)
        record.done, record.executables = {step.digest: {} for step in packed.of(*CODE)}, self.contents.executables
        edited, fresh = Store(scratch / "edited.duckdb"), scratch / _CATALOG
        with self._catalog.reading():
            copy_catalog(self._catalog.path, edited.path)
        with edited.writing() as connection:
            measures = stored_measures(connection) | self._measures
            for dropped in self._dropped:
                stored.forget_parts(connection, *dropped)
            stored.forget_studies(connection)
            save_record(connection, record_key(fresh, packed.path), record)
            move_sources(connection, lambda source: _without_folder(move(source)))
            refresh_views(connection, measures)
            stored.edit_texts(connection, scrubber.cell)
            for model in self._models.values():
                save_model(connection, dataclasses.replace(model, meaning=scrubber.text(model.meaning)))
        credits = network_credits(edited)
        stored.write_afresh(edited.path, fresh)
        if holds(fresh, private_pattern(self._hidden)):
            raise ExtvalError("The catalog names your home folder or a token in a place where it cannot be taken out.")
        self.contents.add_made(NAME, text)
        self.contents.add_made(_CATALOG, fresh)
        self.contents.add_made(self._free("credits.csv"), format_rows(credits, "csv"))
        if any(Path(source).parent == starter_folder() for source in self._sources):
            self.contents.add_made(self._free("LICENSES.md"), starter_folder() / "LICENSES.md")

    def _free(self, name: str) -> str:
        return self._free(f"extval-{name}") if name in self.contents else name

    def _study_text(self, scrubber: Scrubber) -> str:
        """Keep the file with its comments, but write the tables of code from the catalog, which has the results."""
        document: Any = tomlkit.parse(self._study.text)
        move = moving(self._places)
        for step in self._study.steps:
            table = document
            for key in step.place:
                table = table[key]
            for key in _DROPPED_KEYS:
                table.pop(key, None)
            if step.table == "ingest":
                table["paths"] = [os.path.normpath(move(str(path))) for path in step.arguments["paths"]]
            for key in {"output", "path", "plot"} & table.keys() if step.outputs else ():
                path = self._study.resolved(table[key])
                is_inside = path.is_relative_to(self._study.folder)
                table[key] = str(path.relative_to(self._study.folder)) if is_inside else path.name
            for key in {"measure", "measures"} & table.keys() if step.table == "run" else ():
                without_outputs = dataclasses.replace(self._study, steps=self._study.of(*CODE))
                table[key] = measures_of(without_outputs, step, self._record)
        for name in _DROPPED_TABLES:
            document.pop(name, None)
        lines = scrubber.text(tomlkit.dumps(document)).rstrip().split("\n")
        comments = [line.partition("#") for line in lines]
        kept = "\n".join(before + mark + scrubber.without_hosts(after) for before, mark, after in comments)
        code = {name: as_toml(name, some) for name, some in code_tables(self._measures, self._models, ".").items()}
        return f'catalog = "{_CATALOG}"\n\n{kept}\n\n{tomlkit.dumps(code)}'.rstrip() + "\n"


def _arguments(permit: Permit) -> Iterator[str]:
    yield " ".join(permit.origin.words) if isinstance(permit.origin, ProgramOrigin) else ""
    yield from (f"{key}={value}" for key, value in permit.parameters.items())


def _without_folder(source: str) -> str:
    """A file outside the study keeps its name. A hash of its folder keeps it apart from its namesakes."""
    path = Path(source)
    if not path.is_absolute():
        return source
    return f"elsewhere/{hashlib.sha256(os.fsencode(path.parent)).hexdigest()[:4]}/{path.name}"
