"""The library's hints, in the words of the command line."""

import shlex
from typing import Any

from extval_db.support.hints import Spelling

# Only where the command line has another word than Python.
_FLAGS = {
    "path": "db",
    "parameters": "param",
    "ranges": "range",
    "tags": "tag",
    "labels": "label",
    "measures": "measure",
    "fetch_networks": "fetch",
    "options.format": "input-format",
    "unpacked_bytes": "max-unpacked",
    "archive_depth": "max-nesting",
    "line_length": "max-line",
    "Limits.vertices": "max-vertices",
}
_COMMANDS = {
    "generate_preset": "generate preset",
    "add_command": "measure add",
    "measure_history": "measure history",
    "list_measures": "measure list",
    "add_model_command": "model add",
    "list_models": "model list",
    "reclassify": "model reclassify",
    **{
        f"{verb}_{noun}": f"{noun} {verb}"
        for verb in ("add", "import", "remove", "confirm")
        for noun in ("measure", "model")
    },
}


def _quoted(text: str) -> str:
    """A condition has single quotes in it, and reads best within double ones."""
    return f'"{text}"' if "'" in text and not set(text) & set('"$`\\!') else shlex.quote(text)


class Flags(Spelling):
    def option(self, name: str, value: Any) -> str:
        flag = _FLAGS.get(name, name).replace("_", "-")
        if value is None or isinstance(value, bool):
            return f"--no-{flag}" if value is False else f"--{flag}"
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        return f"--{flag} {_quoted(text)}"

    def command(self, name: str, words: tuple[str, ...], options: dict[str, Any]) -> str:
        parts = [_COMMANDS.get(name, name), *map(shlex.quote, words), *(self.option(*one) for one in options.items())]
        return f"`extval {' '.join(parts)}`"
