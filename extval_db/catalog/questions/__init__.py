"""What commands, analyses, figures and the terminal UI read."""
