DROP VIEW twins;

ALTER TABLE twin_fits ADD COLUMN distance_error DOUBLE;
ALTER TABLE twin_fits ADD COLUMN scale DOUBLE DEFAULT 1;
ALTER TABLE twin_fits ADD COLUMN time_limit DOUBLE;
ALTER TABLE twin_fits ADD COLUMN memory_limit BIGINT;
COMMENT ON TABLE twin_fits IS 'One row per real network, variant, seed and scale that `extval twin` tried';
COMMENT ON COLUMN twin_fits.variant IS 'Which structure the twin keeps';
COMMENT ON COLUMN twin_fits.reached IS 'The twin is within the tolerances in all that its variant keeps';
COMMENT ON COLUMN twin_fits.distance_error IS 'Relative error in the average distance; NULL where it was not measured';
COMMENT ON COLUMN twin_fits.scale IS 'Size of the twin, as a multiple of the real network''s';
COMMENT ON COLUMN twin_fits.time_limit IS 'Limit of the fit, in seconds';
COMMENT ON COLUMN twin_fits.memory_limit IS 'Limit of the fit, in bytes';

-- A twin can equal a graph that was there before, so it is found by its hash and not by its kind.
CREATE VIEW twins AS
WITH called AS (SELECT graph_id, arg_min(name, id) AS name FROM names GROUP BY graph_id),
-- Format 1 stored no error in the distance, so there it comes from the measured values.
measured AS (
    SELECT graph_id, any_value(reals['avg_distance']) AS avg_distance
    FROM jobs SEMI JOIN measures ON jobs.measure = measures.name AND jobs.signature = measures.signature
    WHERE jobs.measure = 'avg_distance' GROUP BY graph_id
)
SELECT
    twin.name, original.name AS twin_of, variant, seed, reached, heterogeneity_error, locality_error, n_error,
    degree_error, parameters, seconds, twin.graph_id, original.graph_id AS real_graph_id,
    coalesce(distance_error, if(coalesce(scale, 1) = 1, own.avg_distance / wanted.avg_distance - 1, NULL))
        AS distance_error,
    coalesce(scale, 1) AS scale
FROM twin_fits
JOIN called AS original ON original.graph_id = twin_fits.graph_id
JOIN graphs ON graphs.hash = twin_hash
JOIN called AS twin ON twin.graph_id = graphs.id
LEFT JOIN measured AS own ON own.graph_id = twin.graph_id
LEFT JOIN measured AS wanted ON wanted.graph_id = original.graph_id
QUALIFY row_number() OVER (PARTITION BY original.graph_id, variant, seed, coalesce(scale, 1) ORDER BY twin.graph_id) = 1
ORDER BY original.graph_id, variant, seed, coalesce(scale, 1);
COMMENT ON VIEW twins IS 'One row per twin, with the errors of its fit';
COMMENT ON COLUMN twins.name IS 'Name of the twin in networks';
COMMENT ON COLUMN twins.twin_of IS 'Name of the real network that it was fitted to';
COMMENT ON COLUMN twins.variant IS 'Which structure the twin keeps';
COMMENT ON COLUMN twins.seed IS 'Seed of the fit';
COMMENT ON COLUMN twins.reached IS 'The twin is within the tolerances in all that its variant keeps';
COMMENT ON COLUMN twins.heterogeneity_error IS 'Heterogeneity of the twin, less that of the real network';
COMMENT ON COLUMN twins.locality_error IS 'Locality of the twin, less that of the real network';
COMMENT ON COLUMN twins.n_error IS 'Relative error in the number of vertices';
COMMENT ON COLUMN twins.degree_error IS 'Relative error in the average degree';
COMMENT ON COLUMN twins.parameters IS 'The fitted parameters, as JSON';
COMMENT ON COLUMN twins.seconds IS 'CPU seconds of the fit';
COMMENT ON COLUMN twins.graph_id IS 'networks.graph_id of the twin';
COMMENT ON COLUMN twins.real_graph_id IS 'networks.graph_id of the real network';
COMMENT ON COLUMN twins.distance_error IS 'Relative error in the average distance; NULL where it was not measured';
COMMENT ON COLUMN twins.scale IS 'Size of the twin, as a multiple of the real network''s. Only those with 1 are scored';
