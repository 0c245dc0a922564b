"""`check`: is the catalog whole, and are its values right? Reading a damaged file is in `catalog/damage/`."""
