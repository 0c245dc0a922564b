"""`extval generate`."""

from typing import Annotated, Any

import typer

from extval_db.cli.options import (
    Collection,
    Db,
    DryRun,
    Format,
    Jobs,
    Memory,
    Output,
    Tags,
    Timeout,
    comma_list,
    open_catalog,
)
from extval_db.cli.output import conclude, notice, print_rows, progress_display
from extval_db.errors import UsageError
from extval_db.support.defaults import DEFAULT_TIMEOUT

_WHOLE = ("n", "seed", "dimension")


def _values(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="LIST", help=help)


def generate(
    model: Annotated[
        str,
        typer.Argument(metavar="MODEL", help="One of `extval model list`, such as er, chung-lu or girg; or preset."),
    ],
    preset: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="The preset: demo, paper, paper-degree-20, paper-degree-scaling, barabasi-albert, watts-strogatz, "
            "geometric or rmat.",
        ),
    ] = None,
    n: Annotated[str | None, _values("--n", "Vertices. [default: 50000]")] = None,
    degree: Annotated[str | None, _values("--degree", "Expected average degree. [default: 10; rmat: 32]")] = None,
    beta: Annotated[str | None, _values("--beta", "Power-law exponent, above 2; lower is more heterogeneous.")] = None,
    temperature: Annotated[str | None, _values("--temperature", "From 0 to below 1; lower is more local.")] = None,
    dimension: Annotated[str | None, _values("--dimension", "Of the ground space, 1 to 5. [default: 2]")] = None,
    square: Annotated[bool, typer.Option("--square", help="Use the square as ground space, not the torus.")] = False,
    weights: Annotated[
        str | None, _values("--weights", "uniform, exponential, or geometric for the distance between the ends.")
    ] = None,
    reciprocity: Annotated[
        str | None, _values("--reciprocity", "Direct the edges; this share of the arcs have their reverse.")
    ] = None,
    seed: Annotated[str | None, _values("--seed", "Seeds; the same seed gives the same graph. [default: 1]")] = None,
    seeds: Annotated[int | None, typer.Option(metavar="K", min=1, help="Use the seeds 1 to K.")] = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option("--param", metavar="KEY=LIST", help="Any parameter of the model; can be repeated."),
    ] = None,
    collection: Collection = None,
    tags: Tags = None,
    jobs: Jobs = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    memory: Memory = None,
    retry: Annotated[bool, typer.Option("--retry", help="Try again the graphs that broke a limit before.")] = False,
    renew: Annotated[
        bool, typer.Option("--renew", help="Replace the stale graphs of an edited own model, keeping their values.")
    ] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Sample on the workers of this Dask scheduler.")
    ] = None,
    dry_run: DryRun = False,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Add the graphs of a built-in or own model, or a preset grid.

    Comma lists make a grid. A preset takes --n and --seeds.

    Example: extval generate girg --n 2000 --beta 2.5,3,25 --temperature 0,0.7 --seed 1,2

    Example: extval generate watts-strogatz --n 2000 --param rewiring=0.01,0.1,0.5
    """
    if (model == "preset") != (preset is not None):
        raise UsageError("Name one model, or a preset as in `extval generate preset demo`.")
    flags = {"n": n, "degree": degree, "beta": beta, "temperature": temperature, "dimension": dimension, "seed": seed}
    flags |= {"weights": weights, "reciprocity": reciprocity}
    grid = _grid(model, flags | {"ground_space": "square" if square else None}, parameters or [])
    if "seed" in grid and seeds is not None:
        raise UsageError("Give --seed or --seeds, not both.")
    catalog = open_catalog(db)
    shared: dict[str, Any] = {"collection": collection, "tags": tags, "dry_run": dry_run}
    shared |= {"jobs": jobs, "timeout": timeout, "memory": memory, "retry": retry, "scheduler": scheduler}
    with progress_display("Generating") as progress:
        if preset is None:
            grid |= {"seed": range(1, seeds + 1)} if seeds else {}
            rows = catalog.generate(model, parameters=grid, renew=renew, progress=progress, **shared)
        else:
            size, *more = grid.pop("n", [None])
            if grid or more or renew:
                raise UsageError("A preset takes only one --n and --seeds.")
            rows = catalog.generate_preset(preset, n=size, seeds=seeds, progress=progress, **shared)
    print_rows(rows, format, output)
    if dry_run:
        notice("This was a dry run: nothing was generated.")
    conclude(rows, "graph")


def _grid(model: str, flags: dict[str, str | None], parameters: list[str]) -> dict[str, Any]:
    """An own model gets its parameters as text, and reads them by the types of its defaults."""
    from extval_db.models.registry import builtin_model

    is_builtin = builtin_model(model) is not None
    texts = {key: text for key, text in flags.items() if text is not None}
    for key, equals, text in (parameter.partition("=") for parameter in parameters):
        if not (key and equals):
            raise UsageError("--param takes KEY=V1,V2, such as rewiring=0.1,0.5.")
        if (key := key.strip().replace("-", "_")) in texts:
            raise UsageError(f"{key} is given twice. List its values with commas between them.")
        texts[key] = text
    grid: dict[str, Any] = {}
    for key, text in texts.items():
        is_read_here = is_builtin or key in ("n", "seed")
        grid[key] = [number_or_text(part) if is_read_here else part for part in comma_list([text])]
        if flags.get(key) is not None and is_read_here and key not in ("ground_space", "weights"):
            _require_numbers(key, text, grid[key])
    return grid


def number_or_text(text: str) -> int | float | str:
    """Text that is no number stays as it is."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def _require_numbers(flag: str, text: str, values: list[Any]) -> None:
    if not values or any(isinstance(value, str) or (flag in _WHOLE and value % 1) for value in values):
        kind = "whole numbers" if flag in _WHOLE else "numbers"
        raise UsageError(f"--{flag} takes {kind} with commas between them, not {text!r}.")


COMMANDS = {"generate": generate}
