"""`extval generate`."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from extval_db.cli.options import Collection, Db, DryRun, Format, Output, Tags, comma_list, open_catalog
from extval_db.cli.output import conclude, print_rows, progress_display
from extval_db.errors import UsageError, unknown_name

_MODELS = ("er", "chung-lu", "girg", "preset")


def _values(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="LIST", help=help)


def _whole(text: str) -> int:
    if text.lstrip("+-").isdigit():
        return int(text)
    if not float(text).is_integer():
        raise ValueError(text)
    return int(float(text))  # as in 1e6


def _numbers(flag: str, text: str, parse: Callable[[str], float]) -> list[float]:
    try:
        return [parse(part) for part in comma_list([text]) or [""]]
    except ValueError:
        kind = "whole numbers" if parse is _whole else "numbers"
        raise UsageError(f"--{flag} takes {kind} with commas between them, not {text!r}.") from None


def generate(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="er, chung-lu, girg, or preset.")],
    preset: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="The preset: demo, paper, paper-degree-20 or paper-degree-scaling."),
    ] = None,
    n: Annotated[str | None, _values("--n", "Vertices. [default: 50000]")] = None,
    degree: Annotated[str | None, _values("--degree", "Expected average degree. [default: 10]")] = None,
    beta: Annotated[str | None, _values("--beta", "Power-law exponent, above 2; lower is more heterogeneous.")] = None,
    temperature: Annotated[str | None, _values("--temperature", "From 0 to below 1; lower is more local.")] = None,
    dimension: Annotated[str | None, _values("--dimension", "Of the ground space, 1 to 5. [default: 2]")] = None,
    square: Annotated[bool, typer.Option("--square", help="Use the square as ground space, not the torus.")] = False,
    seed: Annotated[str | None, _values("--seed", "Seeds; the same seed gives the same graph. [default: 1]")] = None,
    seeds: Annotated[int | None, typer.Option(metavar="K", min=1, help="Use the seeds 1 to K.")] = None,
    collection: Collection = None,
    tags: Tags = None,
    dry_run: DryRun = False,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Add model graphs: Erdős–Rényi, Chung–Lu, GIRG, or a preset grid.

    Comma lists make a grid. A preset takes --n and --seeds.

    Example: extval generate girg --n 2000 --beta 2.5,3,25 --temperature 0,0.7 --seed 1,2
    """
    if model.replace("_", "-") not in _MODELS:
        raise unknown_name("model", model, _MODELS)
    if (model == "preset") != (preset is not None):
        raise UsageError("Name one model, or a preset as in `extval generate preset demo`.")
    if seed is not None and seeds is not None:
        raise UsageError("Give --seed or --seeds, not both.")
    whole, real = {"n": n, "dimension": dimension, "seed": seed}, {"degree": degree, "beta": beta}
    grid: dict[str, Any] = {
        flag: _numbers(flag, text, _whole if flag in whole else float)
        for flag, text in (whole | real | {"temperature": temperature}).items()
        if text is not None
    }
    grid |= {"ground_space": "square"} if square else {}
    catalog = open_catalog(db)
    with progress_display("Generating") as progress:
        shared: dict[str, Any] = {"collection": collection, "tags": tags, "dry_run": dry_run, "progress": progress}
        if preset is None:
            grid |= {"seed": range(1, seeds + 1)} if seeds else {}
            rows = catalog.generate(model, **grid, **shared)
        else:
            size, *more = grid.pop("n", [None])
            if grid or more:
                raise UsageError("A preset takes only one --n and --seeds.")
            rows = catalog.generate_preset(preset, n=size, seeds=seeds, **shared)
    print_rows(rows, format, output)
    conclude(rows, "graph")


COMMANDS = {"generate": generate}
