"""From bytes to rows of fields: archives, encodings and separators."""
