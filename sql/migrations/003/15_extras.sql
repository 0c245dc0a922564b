-- Directions, weights and sides. A network without them has no rows in these tables.

ALTER TABLE stored_networks ADD COLUMN arcs BIGINT;
ALTER TABLE stored_networks ADD COLUMN weights_hash VARCHAR;
ALTER TABLE stored_networks ADD COLUMN directions_hash VARCHAR;
ALTER TABLE stored_networks ADD COLUMN sides_hash VARCHAR;
COMMENT ON COLUMN stored_networks.arcs IS 'Number of arcs; NULL if the network is undirected';
COMMENT ON COLUMN stored_networks.weights_hash IS 'Hash of its weights, with their arcs; NULL if it has none';
COMMENT ON COLUMN stored_networks.directions_hash IS 'Hash of its arcs; NULL if it is undirected';
COMMENT ON COLUMN stored_networks.sides_hash IS 'Hash of its sides; NULL if it has none';

CREATE TABLE arcs (
    graph_id INTEGER NOT NULL,
    network_id INTEGER NOT NULL,
    source INTEGER NOT NULL,
    target INTEGER NOT NULL,
    weight DOUBLE
);
COMMENT ON TABLE arcs IS 'Each arc of a directed network; and each edge of an undirected one with weights, with source < target';
COMMENT ON COLUMN arcs.graph_id IS 'graphs.id';
COMMENT ON COLUMN arcs.network_id IS 'stored_networks.network_id';
COMMENT ON COLUMN arcs.source IS 'The vertex where it starts, numbered as in edges';
COMMENT ON COLUMN arcs.target IS 'The vertex where it ends';
COMMENT ON COLUMN arcs.weight IS 'Its weight; NULL if the network has none';

CREATE TABLE sides (
    graph_id INTEGER NOT NULL,
    network_id INTEGER NOT NULL,
    vertex INTEGER NOT NULL,
    side TINYINT NOT NULL
);
COMMENT ON TABLE sides IS 'Each vertex of a two-sided network';
COMMENT ON COLUMN sides.graph_id IS 'graphs.id';
COMMENT ON COLUMN sides.network_id IS 'stored_networks.network_id';
COMMENT ON COLUMN sides.vertex IS 'The vertex, numbered as in edges';
COMMENT ON COLUMN sides.side IS '0 on the left, 1 on the right';
