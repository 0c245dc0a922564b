ALTER TABLE names ADD COLUMN version_of VARCHAR;
ALTER TABLE names ADD COLUMN place INTEGER;
ALTER TABLE names ADD COLUMN own_tags VARCHAR[];
ALTER TABLE names ADD COLUMN metadata MAP(VARCHAR, VARCHAR);
COMMENT ON COLUMN names.version_of IS 'The name that it had until its file changed or went; NULL while it is current';
COMMENT ON COLUMN names.place IS 'Rank in the order of arrival, shared by all versions of a file; NULL stands for id';
COMMENT ON COLUMN names.own_tags IS 'Tags of the network that came with this name, and leave with it';
COMMENT ON COLUMN names.metadata IS 'Cells of a table about the networks, by heading';
