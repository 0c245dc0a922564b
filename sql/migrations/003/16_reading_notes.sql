ALTER TABLE names ADD COLUMN reading_notes VARCHAR;
COMMENT ON COLUMN names.reading_notes IS 'What the reader guessed, kept and left out, one note a line';
