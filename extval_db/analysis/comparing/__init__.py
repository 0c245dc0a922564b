"""Which of several algorithms wins, and how a cost grows with the size of the graph."""
