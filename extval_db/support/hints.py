"""How a message names an argument or a command. The library speaks Python; the command line installs its own words."""

from typing import Any


class Spelling:
    def option(self, name: str, value: Any) -> str:
        return f"`{name}`" if value is None else f"`{name}={value!r}`"

    def command(self, name: str, words: tuple[str, ...], options: dict[str, Any]) -> str:
        arguments = [*map(repr, words), *(f"{key}={value!r}" for key, value in options.items())]
        return f"`catalog.{name}({', '.join(arguments)})`"


_spelling = Spelling()


def spell_with(spelling: Spelling) -> None:
    global _spelling
    _spelling = spelling


def option(name: str, value: Any = None) -> str:
    """Name an argument, by its name in Python, as the caller would type it.

    >>> option("retry", True)
    '`retry=True`'
    """
    return _spelling.option(name, value)


def command(name: str, /, *words: str, **options: Any) -> str:
    """Name a call of a `Catalog` method as the caller would type it.

    >>> command("generate_preset", "demo")
    "`catalog.generate_preset('demo')`"
    """
    return _spelling.command(name, words, options)
