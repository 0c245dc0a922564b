"""Options that shape a figure."""

from pathlib import Path
from typing import Annotated

import typer

Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also draw it: a .html, .svg, .png, .pdf or .json file.")
]
Width = Annotated[
    str | None, typer.Option(metavar="LENGTH", help="The printed width: column, page, or a length such as 85mm or 3in.")
]
Panels = Annotated[list[str] | None, typer.Option(metavar="LIST", help="The panels to draw, in this order.")]
Labels = Annotated[
    list[str] | None, typer.Option("--label", metavar="NAME", help="A network to name; can be repeated.")
]
Log = Annotated[
    list[str] | None, typer.Option(metavar="LIST", help="Make x, y or color logarithmic; none makes the others linear.")
]
NoTitle = Annotated[bool, typer.Option("--no-title", help="Leave out the title and the notes below it.")]
