"""Which two columns of a table hold the ends of the edges, by their names and by their contents."""
