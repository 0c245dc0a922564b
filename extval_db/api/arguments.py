"""Types and defaults that many methods share."""

import os
from collections.abc import Iterable, Mapping

Names = str | Iterable[str] | None
PathLike = str | os.PathLike[str]
Scales = str | Mapping[str, str]
