"""Charts on paper: a width in the units of a page, and SVG, PNG and PDF."""
