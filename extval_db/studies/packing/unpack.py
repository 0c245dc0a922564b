"""Open a pack into a new folder."""

import shutil
import zipfile
import zlib
from pathlib import Path

from extval_db.errors import InputError, UsageError
from extval_db.studies.describing.study_file import NAME
from extval_db.support.hints import command
from extval_db.support.progress import notices
from extval_db.support.temporary_files import owned_name, remove_abandoned

_PREFIX = ".extval-unpacking-"


def unpack(archive: Path, *, dry_run: bool = False) -> Path:
    """Return the folder, which lies beside the archive and has its name."""
    folder = archive.with_suffix("")
    if folder.exists():
        raise UsageError(f"{folder} exists already. {command('update', str(folder))} updates the study that is there.")
    if dry_run:
        raise UsageError(f"A dry run opens no pack. Unzip {archive} first.")
    remove_abandoned(folder.parent, _PREFIX)
    draft = folder.with_name(owned_name(_PREFIX))
    try:
        with zipfile.ZipFile(archive) as packed:
            if NAME not in packed.namelist():
                raise InputError(f"it is no pack, as it holds no {NAME}", source=str(archive))
            if sum(entry.file_size for entry in packed.infolist()) > shutil.disk_usage(folder.parent).free:
                raise InputError("it unpacks to more than the disk has free", source=str(archive))
            packed.extractall(draft)  # it makes no links, and writes nothing outside the folder
        draft.rename(folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"it cannot be unpacked: {error}", source=str(archive)) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    notices.info("Unpacked into %s.", folder)
    return folder
