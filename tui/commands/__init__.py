"""The commands of the command line, each in a process of its own that reports to the terminal UI."""
