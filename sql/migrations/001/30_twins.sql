CREATE TABLE twin_fits (
    graph_id INTEGER NOT NULL,
    variant VARCHAR NOT NULL,
    seed BIGINT NOT NULL,
    status VARCHAR NOT NULL,
    twin_hash VARCHAR,
    reached BOOLEAN,
    heterogeneity_error DOUBLE,
    locality_error DOUBLE,
    n_error DOUBLE,
    degree_error DOUBLE,
    parameters VARCHAR,
    seconds DOUBLE,
    message VARCHAR
);
COMMENT ON TABLE twin_fits IS 'One row per real network, variant and seed that `extval twin` tried';
COMMENT ON COLUMN twin_fits.graph_id IS 'graphs.id';
COMMENT ON COLUMN twin_fits.variant IS 'The family of models that was fitted';
COMMENT ON COLUMN twin_fits.seed IS 'Seed of the fit';
COMMENT ON COLUMN twin_fits.status IS 'ok, undefined, timeout, memory or error';
COMMENT ON COLUMN twin_fits.twin_hash IS 'Hash of the twin; NULL if the fit gave none';
COMMENT ON COLUMN twin_fits.reached IS 'The twin is within 0.05 in locality and 0.1 in heterogeneity';
COMMENT ON COLUMN twin_fits.heterogeneity_error IS 'Heterogeneity of the twin, less that of the real network';
COMMENT ON COLUMN twin_fits.locality_error IS 'Locality of the twin, less that of the real network';
COMMENT ON COLUMN twin_fits.n_error IS 'Relative error in the number of vertices';
COMMENT ON COLUMN twin_fits.degree_error IS 'Relative error in the average degree';
COMMENT ON COLUMN twin_fits.parameters IS 'The fitted parameters, as JSON';
COMMENT ON COLUMN twin_fits.seconds IS 'CPU seconds';
COMMENT ON COLUMN twin_fits.message IS 'Why there is no twin';

-- A twin can equal a graph that was there before, so it is found by its hash and not by its kind.
CREATE VIEW twins AS
WITH called AS (SELECT graph_id, arg_min(name, id) AS name FROM names GROUP BY graph_id)
SELECT
    twin.name, original.name AS twin_of, variant, seed, reached, heterogeneity_error, locality_error, n_error,
    degree_error, parameters, seconds, twin.graph_id, original.graph_id AS real_graph_id
FROM twin_fits
JOIN called AS original ON original.graph_id = twin_fits.graph_id
JOIN graphs ON graphs.hash = twin_hash
JOIN called AS twin ON twin.graph_id = graphs.id
QUALIFY row_number() OVER (PARTITION BY original.graph_id, variant, seed ORDER BY twin.graph_id) = 1
ORDER BY original.graph_id, variant, seed;
COMMENT ON VIEW twins IS 'One row per twin, with the errors of its fit';
COMMENT ON COLUMN twins.name IS 'Name of the twin in networks';
COMMENT ON COLUMN twins.twin_of IS 'Name of the real network that it was fitted to';
COMMENT ON COLUMN twins.variant IS 'The family of models that was fitted';
COMMENT ON COLUMN twins.seed IS 'Seed of the fit';
COMMENT ON COLUMN twins.reached IS 'The twin is within 0.05 in locality and 0.1 in heterogeneity';
COMMENT ON COLUMN twins.heterogeneity_error IS 'Heterogeneity of the twin, less that of the real network';
COMMENT ON COLUMN twins.locality_error IS 'Locality of the twin, less that of the real network';
COMMENT ON COLUMN twins.n_error IS 'Relative error in the number of vertices';
COMMENT ON COLUMN twins.degree_error IS 'Relative error in the average degree';
COMMENT ON COLUMN twins.parameters IS 'The fitted parameters, as JSON';
COMMENT ON COLUMN twins.seconds IS 'CPU seconds of the fit';
COMMENT ON COLUMN twins.graph_id IS 'networks.graph_id of the twin';
COMMENT ON COLUMN twins.real_graph_id IS 'networks.graph_id of the real network';
