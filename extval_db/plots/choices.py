"""The options with which a user shapes a figure: its panels, its labelled networks and its logarithmic axes."""

from collections.abc import Collection, Iterable, Sequence

from extval_db.catalog.questions.plotted import first_names
from extval_db.catalog.store import Store
from extval_db.errors import UsageError, unknown_name
from extval_db.plots.rulers import ScaleType, logarithmic
from extval_db.support.hints import option

Names = str | Iterable[str] | None
Words = Sequence[str]


def words(name: str, given: Names) -> list[str]:
    """Return an option's words, which can be one text or several.

    >>> words("log", "x, y"), words("log", ["x", "y"])
    (['x', 'y'], ['x', 'y'])
    """
    return [word.strip() for text in _texts(name, given) for word in text.split(",") if word.strip()]


def network_names(store: Store, labels: Names) -> list[str]:
    """Return the names under which these networks are drawn. Commas part a text that is no name itself."""
    if not (texts := _texts("labels", labels)):
        return []
    with store.reading() as connection:
        known = first_names(connection)
    wanted = [name for text in texts for name in ([text] if text in known else words("labels", text))]
    if unknown := [name for name in wanted if name not in known]:
        raise unknown_name("network", unknown[0], known)
    return [known[name] for name in wanted]


def _texts(name: str, given: Names) -> list[str]:
    if given is None:
        return []
    texts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(text, str) for text in texts):
        raise UsageError(f"{option(name)} takes names, not {given!r}.")
    return texts


def chosen_panels(wanted: Words, available: Collection[str]) -> list[str]:
    """Return the wanted panels in the order in which they were asked for, or else all."""
    if unknown := [name for name in wanted if name not in available]:
        raise unknown_name("panel of this figure", unknown[0], available)
    return list(dict.fromkeys(wanted or available))


def check_log(log: Words, channels: Collection[str]) -> None:
    if unknown := [name for name in log if name not in (*channels, "none")]:
        raise UsageError(f"Here, {option('log')} takes {', '.join(channels)} or none, not {unknown[0]!r}.")


def chosen_scale(log: Words, channel: str, usual: ScaleType, name: str, values: Iterable[float]) -> ScaleType:
    """Return the usual scale, unless the user has asked for a logarithmic one here, or with `none` nowhere else."""
    if channel in log:
        return logarithmic(name, values)
    return "linear" if "none" in log else usual


def unlabelled_note(labels: Words, drawn: Iterable[str]) -> list[str]:
    lacking = sorted(set(labels) - set(drawn))
    return [f"Without a dot to label: {', '.join(lacking)}."] if lacking else []
