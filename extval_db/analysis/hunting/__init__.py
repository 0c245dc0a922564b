"""`hunt`: search a model's parameters for the graphs that are hard."""
