"""`report`: one page with every figure, that needs no network."""

import os
from contextlib import suppress
from pathlib import Path

from extval_db.catalog.store import Store
from extval_db.plots.figure import NoData
from extval_db.plots.maps import metric_figure
from extval_db.plots.quantities import column_quantity
from extval_db.plots.sample import Sample
from extval_db.plots.save import check_target, script_json, specification, vega_script


def report(store: Store, path: str | os.PathLike[str], *, where: str | None = None) -> Path:
    """Write the page, and return its path."""
    store.refuse_as_output(path)
    path = check_target(path, (".html", ".htm"))
    sample, specs = Sample(store, where), []
    for name in sample.metrics:
        with suppress(NoData):
            specs.append(specification(metric_figure(sample, column_quantity(sample, name)).chart()))
    path.write_text(
        '<!DOCTYPE html>\n<meta charset="utf-8">\n<title>extval report</title>\n<main></main>\n'
        f"<script>{vega_script()}</script>\n<script>for (const spec of {script_json(specs)}) vegaEmbed("
        'document.querySelector("main").appendChild(document.createElement("div")), spec, {actions: false});</script>',
        encoding="utf-8",
    )
    return path
