"""Each module here adds commands by name, through its `COMMANDS`."""
