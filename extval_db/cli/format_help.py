"""Help texts that list the registered formats, which take too long to load for every command."""

from typing import Any

from typer.core import TyperCommand

READ_FORMATS = "<the formats that are read>"
WRITTEN_FORMATS = "<the formats that are written>"


class ListingFormats(TyperCommand):
    """Fills in the two placeholders when the command's help is shown."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        parameter: Any
        for parameter in self.params:
            text = parameter.help or ""
            if READ_FORMATS in text or WRITTEN_FORMATS in text:
                from extval_db.readers.registry import formats, written_endings

                text = text.replace(READ_FORMATS, ", ".join(formats()))
                parameter.help = text.replace(WRITTEN_FORMATS, ", ".join(written_endings()))
        super().format_options(ctx, formatter)
