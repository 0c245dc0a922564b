"""Which tables of a study file this user has allowed to run. As with a catalog's code, the record is the user's own."""

import hashlib
import shlex
from pathlib import Path

from extval_db.rows import printable
from extval_db.studies.describing.study_file import Step, StudyFile
from extval_db.studies.describing.tables import CODE
from extval_db.support.folders import confirmations_folder


def unconfirmed(study: StudyFile) -> list[Step]:
    steps = [] if study.is_built_in else [step for step in study.steps if described(study, step)]
    return [step for step in steps if not any(record.is_file() for record in _records(study, step))]


def confirm(study: StudyFile, steps: list[Step]) -> None:
    for step in steps:
        if sentence := described(study, step):
            for record in _records(study, step):
                if not record.is_file():
                    record.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                    record.write_text(f"{study.path}: {sentence}\n", encoding="utf-8", errors="replace")


def question(study: StudyFile, steps: list[Step]) -> str:
    lines = [f"  {printable(str(described(study, step)))}" for step in steps]
    return "\n".join([f"In {printable(study.path.name)}:", *lines, "Allow this to run with your rights?"])


def described(study: StudyFile, step: Step) -> str | None:
    """Say what a table does with the user's rights. Most need no leave."""
    if step.table in CODE:
        runs = step.given.get("command", step.given.get("source", f"{step.name}.py"))
        shown = [key for key in ("param", "parameters", "sweep", "folder") if key in step.given]
        details = "".join(f", with {key} {step.given[key]}" for key in shown)
        return f"{step.name} runs {runs if isinstance(runs, str) else shlex.join(runs)}{details}"
    if address := step.given.get("scheduler"):
        return f"[{step.table}] exchanges code with the cluster at {address}"
    outside = [path for path in step.outputs if not path.resolve().is_relative_to(study.folder.resolve())]
    return f"[{step.table}] writes {outside[0]}, outside the study's folder" if outside else None


def _records(study: StudyFile, step: Step) -> list[Path]:
    """A study is known by its place. One that was moved is known by its inodes, which no copy has."""
    file, folder = study.path.stat(), study.folder.stat()
    identities = [str(study.path), (file.st_dev, folder.st_ino, file.st_ino, file.st_mtime_ns)]
    digests = [hashlib.sha256(ascii((identity, step.digest)).encode()).hexdigest() for identity in identities]
    return [confirmations_folder() / f"study-{digest}.txt" for digest in digests]
