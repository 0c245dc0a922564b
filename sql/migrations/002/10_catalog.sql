ALTER TABLE graphs ADD COLUMN edges_checksum BIGINT;
ALTER TABLE graphs ADD COLUMN colour_digest VARCHAR;
ALTER TABLE graphs ADD COLUMN canonical_digest VARCHAR;
COMMENT ON COLUMN graphs.edges_checksum IS 'CRC-32 of the edges, quicker to verify than the hash; NULL from format 1';
COMMENT ON COLUMN graphs.colour_digest IS 'Hash of the refined vertex colours, once another graph has the same degrees';
COMMENT ON COLUMN graphs.canonical_digest IS 'Method and hash of the canonical form, once another graph has the same colours';

ALTER TABLE names ADD COLUMN labels_checksum BIGINT;
COMMENT ON COLUMN names.labels_checksum IS 'CRC-32 of its labels; NULL if it has none, -1 if they were lost to damage';

CREATE TABLE checksums (
    table_name VARCHAR NOT NULL,
    graph_id INTEGER,
    subject VARCHAR,
    checksum BIGINT NOT NULL
);
COMMENT ON TABLE checksums IS 'One row per row of every other table but edges and labels, renewed by each write';
COMMENT ON COLUMN checksums.table_name IS 'The table that holds the row';
COMMENT ON COLUMN checksums.graph_id IS 'The graph that the row belongs to, if any';
COMMENT ON COLUMN checksums.subject IS 'The measure, if the row is a result';
COMMENT ON COLUMN checksums.checksum IS 'BLAKE2b, in 64 bits, of the name of the table and the row as JSON';

CREATE TABLE spare_rows (
    checksum BIGINT NOT NULL,
    content VARCHAR NOT NULL
);
COMMENT ON TABLE spare_rows IS 'A second copy of the rows that no run can compute again, such as names and tags';
COMMENT ON COLUMN spare_rows.checksum IS 'checksums.checksum';
COMMENT ON COLUMN spare_rows.content IS 'The row as JSON';
