"""Random graph models, one graph at a time or in grids."""

from extval_db.models.grids import grid, preset, preset_names
from extval_db.models.recipe import Recipe

__all__ = ["Recipe", "grid", "preset", "preset_names"]
