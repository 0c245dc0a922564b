"""What a question is about. A public method builds it once, and everything below passes it on whole."""

from dataclasses import dataclass

from extval_db.map import Axes


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which networks are asked about, and what they are compared with."""

    where: str | None = None  # a SQL condition on the networks asked about; it never narrows their grid or twins
    models: str | None = None  # a SQL condition on the grid's graphs; by default those of the paper's models
    variant: str | None = None  # of the twins; by default the preferred one
    axes: Axes = None
    group_by: str | None = None  # a column or SQL expression whose equal values mark related networks

    @property
    def given(self) -> list[str]:
        """The names of the choices that were made."""
        return [name for name, value in vars(self).items() if value]


EVERYTHING = Selection()
