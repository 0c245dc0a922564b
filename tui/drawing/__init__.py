"""Small pictures in braille dots, of which a character cell has two by four."""
