"""The generated networks in the paper's collection, which its authors left out by name."""

import re

_GENERATED = re.compile(
    r"^(c\d|dsjc|mann|c-fat|gen\d\d|keller|cl|sw-|ba-|rgg_n|er-avg)|(brock|p-hat|sanr?)\d|^(g\d+|ex[1-6])$",
    re.IGNORECASE,
)


def tags_by_name(name: str) -> list[str]:
    """Return the tags of a network in the paper's archive.

    >>> tags_by_name("brock200-1"), tags_by_name("ca-GrQc")
    (['synthetic'], [])
    """
    return ["synthetic"] if _GENERATED.search(name) else []
