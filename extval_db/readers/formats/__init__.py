"""One module per format, at any depth. A module that has `FORMATS` is found by the registry."""
