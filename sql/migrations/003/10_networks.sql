-- A network is not its graph. In earlier formats each graph was one network, so that takes the graph's number.

CREATE TABLE stored_networks (
    network_id INTEGER NOT NULL,
    graph_id INTEGER NOT NULL,
    network_hash VARCHAR NOT NULL
);
COMMENT ON TABLE stored_networks IS 'One row per network. Several may have the same graph, and then share its results';
COMMENT ON COLUMN stored_networks.network_id IS 'Number of the network in this catalog; its aliases share it';
COMMENT ON COLUMN stored_networks.graph_id IS 'graphs.id';
COMMENT ON COLUMN stored_networks.network_hash IS 'Hash of all that the network holds, the same in every catalog';
INSERT INTO stored_networks SELECT id, id, hash FROM graphs ORDER BY id;

-- ALTER fills the new columns, because after an UPDATE no later script of the upgrade could alter the table.
ALTER TABLE names ADD COLUMN network_id INTEGER;
ALTER TABLE names ALTER network_id TYPE INTEGER USING graph_id;
ALTER TABLE names ALTER network_id SET NOT NULL;
COMMENT ON TABLE names IS 'Where each network came from. Its first row names it in the views; later rows are aliases';
COMMENT ON COLUMN names.network_id IS 'stored_networks.network_id';
COMMENT ON COLUMN names.twin_of IS 'network_hash of the real network that a twin was fitted to';

ALTER TABLE tags ADD COLUMN network_id INTEGER;
ALTER TABLE tags ALTER network_id TYPE INTEGER USING graph_id;
ALTER TABLE tags ALTER network_id SET NOT NULL;
COMMENT ON TABLE tags IS 'Free tags on networks';
COMMENT ON COLUMN tags.network_id IS 'stored_networks.network_id';

ALTER TABLE twin_fits ADD COLUMN network_id INTEGER;
ALTER TABLE twin_fits ALTER network_id TYPE INTEGER USING graph_id;
ALTER TABLE twin_fits ALTER network_id SET NOT NULL;
COMMENT ON COLUMN twin_fits.network_id IS 'stored_networks.network_id';
COMMENT ON COLUMN twin_fits.twin_hash IS 'network_hash of the twin; NULL if the fit gave none';

-- These are now built with the other views.
DROP VIEW IF EXISTS twins;
DROP VIEW IF EXISTS estimator_errors;
