-- Placeholders are filled from the measure registry by extval_db/catalog/views.py.

CREATE OR REPLACE VIEW first_names AS
SELECT * FROM names WHERE id IN (SELECT min(id) FROM names GROUP BY network_id);
COMMENT ON VIEW first_names IS 'The row of names that stands for each network';

CREATE OR REPLACE VIEW model_graphs AS
SELECT
    graph_id, model, beta, temperature, dimension, ground_space, target_n, target_degree, model_parameters, seed,
    coalesce(model_fingerprint <> own_models.fingerprint, false) AS model_stale, network_id
FROM first_names LEFT JOIN own_models ON own_models.name = model
WHERE kind = 'model';
COMMENT ON VIEW model_graphs IS 'One row per model graph, with what it was made from';
COMMENT ON COLUMN model_graphs.graph_id IS 'networks.graph_id';
COMMENT ON COLUMN model_graphs.model_stale IS 'An earlier version of an own model made the graph, so no score uses it';

CREATE OR REPLACE VIEW networks AS
WITH measured AS (
    SELECT network_id, $measured_columns
    FROM shown_jobs AS jobs SEMI JOIN measures ON jobs.measure = measures.name AND jobs.signature = measures.signature
    GROUP BY network_id
),
tagged AS (SELECT network_id, list(tag ORDER BY tag) AS tags FROM tags GROUP BY network_id),
named AS (SELECT network_id, list(name ORDER BY id)[2:] AS aliases FROM names GROUP BY network_id),
graph_names AS (SELECT graph_id, arg_min(name, id) AS name FROM names GROUP BY graph_id)
SELECT
    own.name,
    own.kind,
    own.source,
    own.collection,
    coalesce(tagged.tags, []) AS tags,
    own.kind = 'real' AND m >= n AND 20 * m < n * (n - 1) AND graphs.duplicate_of IS NULL
        AND own.id IN (SELECT min(id) FROM first_names WHERE kind = 'real' GROUP BY graph_id)
        AND NOT list_contains(coalesce(tagged.tags, []), 'synthetic') AS in_study,
    original.name AS duplicate_of,
    own.model,
    own.beta,
    own.temperature,
    own.dimension,
    own.ground_space,
    own.target_n,
    own.target_degree,
    own.seed,
    fitted_to.name AS twin_of,
    n,
    m,
    2 * m / n AS avg_degree,
    max_degree,
    2 * m / (n * (n - 1)) AS density,
    $shown_columns,
    named.aliases,
    graphs.hash,
    graphs.id AS graph_id,
    -- These come after the measures, so that an older own measure of the same name keeps its column.
    own.model_parameters,
    coalesce(model_graphs.model_stale, false) AS model_stale,
    own.network_id,
    stored.arcs,
    stored.weights_hash IS NOT NULL AS weighted,
    stored.sides_hash IS NOT NULL AS two_sided
FROM first_names AS own
JOIN stored_networks AS stored ON stored.network_id = own.network_id
JOIN graphs ON graphs.id = own.graph_id
JOIN named ON named.network_id = own.network_id
LEFT JOIN tagged ON tagged.network_id = own.network_id
LEFT JOIN model_graphs ON model_graphs.network_id = own.network_id
LEFT JOIN measured ON measured.network_id = own.network_id
LEFT JOIN graph_names AS original ON original.graph_id = graphs.duplicate_of
LEFT JOIN (SELECT network_hash, name FROM stored_networks JOIN first_names USING (network_id)) AS fitted_to
    ON fitted_to.network_hash = own.twin_of
ORDER BY own.network_id;

COMMENT ON VIEW networks IS 'One row per network, with every property, cost and metric';
COMMENT ON COLUMN networks.tags IS 'List of its tags';
COMMENT ON COLUMN networks.in_study IS 'Real, no tree, density below 0.1, no duplicate, the first with its graph, and not tagged synthetic';
COMMENT ON COLUMN networks.duplicate_of IS 'Name of an earlier isomorphic network';
COMMENT ON COLUMN networks.twin_of IS 'Name of the real network that a twin was fitted to';
COMMENT ON COLUMN networks.avg_degree IS '2m / n';
COMMENT ON COLUMN networks.density IS 'Share of the vertex pairs that are edges';
COMMENT ON COLUMN networks.arcs IS 'Number of arcs; NULL if the network is undirected';
COMMENT ON COLUMN networks.weighted IS 'Its edges or arcs have weights';
COMMENT ON COLUMN networks.two_sided IS 'It has a left and a right side, and every edge joins the two';
COMMENT ON COLUMN networks.aliases IS 'List of its other names';
COMMENT ON COLUMN networks.graph_id IS 'Number of its graph, which other networks may share. Joins edges and jobs';
COMMENT ON COLUMN networks.network_id IS 'Number of the network. Joins names, tags and the other views';
COMMENT ON COLUMN networks.model_stale IS 'An earlier version of an own model made the graph, so no score uses it';
