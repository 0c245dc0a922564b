"""`fetch`: download, then ingest."""

import dataclasses
import os
from collections.abc import Iterable
from pathlib import Path

from extval_db.catalog.selection import as_names
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.fetching.download import Downloader, DownloadError, default_cache
from extval_db.fetching.sources import SOURCES, parse
from extval_db.intake.admit import COLUMNS
from extval_db.intake.files import InputFile, ingest_files
from extval_db.intake.filing import Filing
from extval_db.readers.options import DEFAULT_OPTIONS, ReadOptions
from extval_db.readers.registry import checked_options
from extval_db.rows import Row, Rows
from extval_db.support.hints import option
from extval_db.support.progress import Progress, silent
from extval_db.support.urls import public_url


def fetch(
    store: Store,
    sources: str | Iterable[str],
    *,
    name: str | None = None,
    collection: str | None = None,
    tags: str | Iterable[str] | None = None,
    options: ReadOptions = DEFAULT_OPTIONS,
    mirror: str | None = None,
    cache: str | os.PathLike[str] | None = None,
    refresh: bool = False,
    retries: int = 5,
    progress: Progress = silent,
) -> Rows:
    """Download the networks that the sources name, and ingest them."""
    wanted = {spec: parse(spec) for spec in as_names(sources)}
    filing = Filing.checked(name, collection, tags)
    filing.require_one(len(wanted), "download")
    options = checked_options(options)
    if mirror is not None and not mirror.startswith(("http://", "https://")):
        raise UsageError(f"{option('mirror')} takes a URL that starts with http:// or https://.")
    rows: list[Row] = []
    with Downloader(Path(cache or default_cache()), retries=retries, refresh=refresh, progress=progress) as web:
        for spec, (source, path) in wanted.items():
            try:
                remotes = SOURCES[source](path, mirror and mirror.rstrip("/"), web)
            except DownloadError as error:
                rows.append(_refusal(spec, error))
                continue
            for remote in remotes:
                try:
                    file = web.file(
                        remote.url, file_name=remote.file_name, checksum=remote.checksum, secrets=remote.secrets
                    )
                except DownloadError as error:
                    rows.append(_refusal(remote.url, error))
                    continue
                download = InputFile(
                    file,
                    source=public_url(remote.url),
                    filing=dataclasses.replace(
                        filing,
                        collection=collection or (None if source == "url" else source),
                        tags_by_name=remote.tags_by_name,
                    ),
                    options=dataclasses.replace(
                        options,
                        member=options.member or remote.member,
                        one_mode=options.one_mode or (remote.one_mode and not options.bipartite),
                    ),
                )
                for row in ingest_files(store, [download], progress=progress):
                    if row["status"] == "refused":
                        row["message"] += f" (the download is {file}; {option('refresh', True)} gets it again)"
                    rows.append(row)
    return Rows.from_dicts(COLUMNS, rows)


def _refusal(source: str, error: DownloadError) -> Row:
    restricted = error.status in (401, 403) and "/net/" in source
    hint = "; a restricted Netzschleuder entry needs a token in EXTVAL_NETZSCHLEUDER_TOKEN" if restricted else ""
    return {"source": public_url(source), "status": "refused", "message": f"{error}{hint}"}
