"""The map in characters: which graphs it shows, where each falls, and how it is coloured."""
