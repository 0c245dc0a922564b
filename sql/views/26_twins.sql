-- A twin can equal a network that was there before, so it is found by its hash and not by its kind.
CREATE OR REPLACE VIEW twins AS
-- An error that the fit did not store comes from the measured values. A control stores neither of these two, and
-- format 1 stored none in the distance.
WITH measured AS (
    SELECT graph_id, any_value(reals['avg_distance']) AS avg_distance, any_value(reals['locality']) AS locality
    FROM jobs SEMI JOIN measures ON jobs.measure = measures.name AND jobs.signature = measures.signature
    WHERE jobs.measure IN ('avg_distance', 'locality') GROUP BY graph_id
),
called AS (SELECT stored_networks.*, name FROM stored_networks JOIN first_names USING (network_id))
SELECT
    twin.name, original.name AS twin_of, variant, seed, reached, heterogeneity_error,
    coalesce(locality_error, own.locality - wanted.locality) AS locality_error, n_error,
    degree_error, parameters, seconds, twin.graph_id, original.graph_id AS real_graph_id,
    coalesce(distance_error, CASE WHEN coalesce(scale, 1) = 1 THEN own.avg_distance / wanted.avg_distance - 1 END)
        AS distance_error,
    coalesce(scale, 1) AS scale, twin.network_id, original.network_id AS real_network_id, reciprocity_error
FROM twin_fits
JOIN called AS original ON original.network_id = twin_fits.network_id
JOIN called AS twin ON twin.network_hash = twin_hash
LEFT JOIN measured AS own ON own.graph_id = twin.graph_id
LEFT JOIN measured AS wanted ON wanted.graph_id = original.graph_id
QUALIFY row_number() OVER (
    PARTITION BY original.network_id, variant, seed, coalesce(scale, 1) ORDER BY twin.network_id
) = 1
ORDER BY original.network_id, variant, seed, coalesce(scale, 1);
COMMENT ON VIEW twins IS 'One row per twin, with the errors of its fit';
COMMENT ON COLUMN twins.name IS 'Name of the twin in networks';
COMMENT ON COLUMN twins.twin_of IS 'Name of the real network that it was fitted to';
COMMENT ON COLUMN twins.variant IS 'Which structure the twin keeps';
COMMENT ON COLUMN twins.seed IS 'Seed of the fit';
COMMENT ON COLUMN twins.reached IS 'The twin is within the tolerances in all that its variant keeps';
COMMENT ON COLUMN twins.heterogeneity_error IS 'Heterogeneity of the twin, less that of the real network';
COMMENT ON COLUMN twins.locality_error IS 'Locality of the twin, less that of the real network; NULL where it was not measured';
COMMENT ON COLUMN twins.n_error IS 'Relative error in the number of vertices';
COMMENT ON COLUMN twins.degree_error IS 'Relative error in the average degree';
COMMENT ON COLUMN twins.parameters IS 'The fitted parameters, as JSON';
COMMENT ON COLUMN twins.seconds IS 'CPU seconds of the fit';
COMMENT ON COLUMN twins.graph_id IS 'networks.graph_id of the twin';
COMMENT ON COLUMN twins.real_graph_id IS 'networks.graph_id of the real network';
COMMENT ON COLUMN twins.distance_error IS 'Relative error in the average distance; NULL where it was not measured';
COMMENT ON COLUMN twins.reciprocity_error IS 'Reciprocity of the twin, less that of the real network; NULL if that is undirected';
COMMENT ON COLUMN twins.scale IS 'Size of the twin, as a multiple of the real network''s. Only those with 1 are scored';
COMMENT ON COLUMN twins.network_id IS 'networks.network_id of the twin';
COMMENT ON COLUMN twins.real_network_id IS 'networks.network_id of the real network';
