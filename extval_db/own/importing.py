"""`measure import`: results that were computed elsewhere."""

import os
from collections.abc import Mapping
from pathlib import Path

from extval_db.catalog.definitions import signatures, stored_measures
from extval_db.catalog.origins import Origin, state_of
from extval_db.catalog.own_columns import as_name, column_name, taken_names
from extval_db.catalog.results import provenance, save_results
from extval_db.catalog.sqltext import stage
from extval_db.catalog.store import Store
from extval_db.errors import InputError, UsageError, unknown_name
from extval_db.own.commands import absolute
from extval_db.own.define import Scales, define
from extval_db.own.manage import register
from extval_db.own.table import holds_numbers, match_rows, read_table
from extval_db.rows import Rows
from extval_db.support.progress import notices


def import_measure(
    store: Store, path: str | os.PathLike[str], *, name: str | None = None, scale: Scales = "linear"
) -> Rows:
    """See `Catalog.import_measure`."""
    table = read_table(Path(path))
    with store.reading() as connection:
        known = stored_measures(connection)
    headings = [heading for heading in table.value_headings if holds_numbers(table, heading)]
    described = [heading for heading in headings if heading.lower() in taken_names({})]  # such as n and m
    if described != headings:
        headings = [heading for heading in headings if heading not in described]
    if not headings:
        raise InputError("no column holds numbers", source=str(path))
    if ignored := [heading for heading in table.value_headings if heading not in headings]:
        notices.info("Leaving out %s: text, or a property that the catalog has.", ", ".join(ignored))
    columns = {one: column_name(name, one if len(headings) > 1 else "") if name else as_name(one) for one in headings}
    scales = dict(scale) if isinstance(scale, Mapping) else {"": scale}
    if unknown := [key for key in scales if key and key not in headings]:
        raise unknown_name("column of numbers", unknown[0], headings)
    origin = Origin("imported", absolute(Path.cwd(), Path(path)))
    measures = []
    for heading, column in columns.items():
        if column in known and state_of(known[column]) != "imported":
            raise UsageError(f"The name {column} is taken by another measure. Choose another with --name.")
        earlier = Origin.of(known[column]).scale if column in known and scale == "linear" else scales.get("", "linear")
        measures.append(define(column, f"{heading}, from {Path(path).name}", origin, scales.get(heading, earlier), {}))
    with store.writing() as connection:
        report, outcomes = match_rows(connection, table, columns)
        if outcomes:
            keys = signatures(register(connection, measures))
            by_name = {measure.name: provenance(measure, keys[measure.name]) for measure in measures}
            stage(connection, "replaced", {"hash": "VARCHAR", "measure": "VARCHAR"}, outcomes)
            connection.execute("""
                DELETE FROM jobs USING temp.replaced JOIN graphs USING (hash)
                WHERE jobs.graph_id = graphs.id AND jobs.measure = replaced.measure
            """)
            save_results(connection, [by_name[one["measure"]] | one | {"host": "imported"} for one in outcomes])
    return Rows.from_dicts(("line", "name", "status", "message"), report)
