ALTER TABLE jobs ADD COLUMN threads INTEGER;
COMMENT ON COLUMN jobs.threads IS 'The cores that the job of an own measure was given';
