"""What the user has chosen to look at. It holds on every screen."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Choices:
    """All but `metric` are the library's arguments of the same names."""

    metric: str = ""
    axes: str | None = None
    models: str | None = None
    variant: str | None = None
    against: str | None = None

    @property
    def study(self) -> dict[str, Any]:
        """The arguments that all analyses take."""
        return {"axes": self.axes, "models": self.models, "variant": self.variant}

    @property
    def predictor(self) -> str:
        """What `outliers` ranks against, as `residuals` calls it."""
        return self.against or ("twin" if self.variant else "grid" if self.models or self.axes else "best")
