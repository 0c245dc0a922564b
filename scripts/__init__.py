"""Tools for maintainers. Run one as `python -m scripts.NAME`."""
