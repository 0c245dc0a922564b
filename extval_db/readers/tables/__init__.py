"""Work out the layout of a table: its dialect, its header and the columns that hold the edges."""
