-- Placeholders are filled from the measure registry by extval_db/catalog/views.py.

CREATE OR REPLACE VIEW first_names AS
SELECT * FROM names
QUALIFY row_number() OVER (PARTITION BY network_id ORDER BY version_of IS NOT NULL, coalesce(place, id), id) = 1;
COMMENT ON VIEW first_names IS 'The row of names that stands for each network';

CREATE OR REPLACE VIEW retired_networks AS
WITH old AS (
    SELECT network_id, network_hash, coalesce(place, id) AS place
    FROM first_names JOIN stored_networks USING (network_id) WHERE version_of IS NOT NULL
),
successors AS (SELECT coalesce(place, id) AS place, min(name) AS superseded_by FROM names WHERE version_of IS NULL GROUP BY 1),
with_twins AS (
    SELECT network_id, place FROM old
    UNION ALL
    SELECT names.network_id, min(old.place) FROM names LEFT JOIN old ON old.network_hash = names.twin_of
    WHERE names.version_of IS NULL GROUP BY names.network_id HAVING count(old.place) = count(*)
)
SELECT network_id, superseded_by FROM with_twins LEFT JOIN successors USING (place);
COMMENT ON VIEW retired_networks IS 'One row per network whose file has changed or is gone, and per twin of one';

CREATE OR REPLACE VIEW model_graphs AS
SELECT
    graph_id, model, beta, temperature, dimension, ground_space, target_n, target_degree, model_parameters, seed,
    coalesce(model_fingerprint <> own_models.fingerprint, false) OR version_of IS NOT NULL AS model_stale, network_id,
    network_id IN (SELECT network_id FROM tags WHERE tag = 'hunted') AS hunted
FROM first_names LEFT JOIN own_models ON own_models.name = model
WHERE kind = 'model';
COMMENT ON VIEW model_graphs IS 'One row per model graph, with what it was made from';
COMMENT ON COLUMN model_graphs.graph_id IS 'networks.graph_id';
COMMENT ON COLUMN model_graphs.hunted IS 'It has the tag hunted: it was chosen for its values, so no score uses it';
COMMENT ON COLUMN model_graphs.model_stale IS 'An earlier version of its own model or its file gave the graph, so no score uses it';

CREATE OR REPLACE VIEW networks AS
WITH measured AS (
    SELECT network_id, $measured_columns
    FROM (FROM shown_jobs UNION ALL SELECT *, false FROM outdated_jobs) AS jobs
    SEMI JOIN measures ON jobs.measure = measures.name AND jobs.signature = measures.signature
    GROUP BY network_id
),
tagged AS (SELECT network_id, list(tag ORDER BY tag) AS tags FROM tags GROUP BY network_id),
named AS (
    SELECT network_id,
        coalesce(list(name ORDER BY coalesce(place, id), id) FILTER (version_of IS NULL), [])[2:] AS aliases,
        first(metadata ORDER BY version_of IS NOT NULL, coalesce(place, id)) FILTER (metadata IS NOT NULL) AS metadata
    FROM names GROUP BY network_id
),
-- Of isomorphic networks, the current one whose file came first stands for all.
originals AS (
    SELECT coalesce(duplicate_of, graph_id) AS shape, name, graph_id, network_id
    FROM first_names JOIN graphs ON graphs.id = graph_id WHERE kind = 'real' AND version_of IS NULL
    QUALIFY row_number() OVER (PARTITION BY shape ORDER BY coalesce(place, first_names.id), network_id) = 1
)
SELECT
    own.name,
    own.kind,
    own.source,
    own.collection,
    coalesce(tagged.tags, []) AS tags,
    own.kind = 'real' AND m >= n AND 20 * m < n * (n - 1) AND original.network_id IS NOT DISTINCT FROM own.network_id
        AND NOT list_contains(coalesce(tagged.tags, []), 'synthetic') AS in_study,
    CASE WHEN own.kind = 'real' AND own.version_of IS NULL AND original.graph_id <> own.graph_id
        THEN original.name END AS duplicate_of,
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
    stored.sides_hash IS NOT NULL AS two_sided,
    retired_networks.network_id IS NOT NULL AS retired,
    retired_networks.superseded_by,
    $metadata_columns
FROM first_names AS own
JOIN stored_networks AS stored ON stored.network_id = own.network_id
JOIN graphs ON graphs.id = own.graph_id
JOIN named ON named.network_id = own.network_id
LEFT JOIN tagged ON tagged.network_id = own.network_id
LEFT JOIN model_graphs ON model_graphs.network_id = own.network_id
LEFT JOIN measured ON measured.network_id = own.network_id
LEFT JOIN originals AS original ON original.shape = coalesce(graphs.duplicate_of, graphs.id)
LEFT JOIN retired_networks ON retired_networks.network_id = own.network_id
LEFT JOIN (SELECT network_hash, name FROM stored_networks JOIN first_names USING (network_id)) AS fitted_to
    ON fitted_to.network_hash = own.twin_of
ORDER BY own.network_id;

COMMENT ON VIEW networks IS 'One row per network, with every property, cost and metric';
COMMENT ON COLUMN networks.tags IS 'List of its tags';
COMMENT ON COLUMN networks.in_study IS 'Real, current, no tree, density below 0.1, no duplicate, the first with its graph, and not tagged synthetic';
COMMENT ON COLUMN networks.duplicate_of IS 'Name of an earlier isomorphic network';
COMMENT ON COLUMN networks.twin_of IS 'Name of the real network that a twin was fitted to';
COMMENT ON COLUMN networks.avg_degree IS '2m / n';
COMMENT ON COLUMN networks.density IS 'Share of the vertex pairs that are edges';
COMMENT ON COLUMN networks.arcs IS 'Number of arcs; NULL if the network is undirected';
COMMENT ON COLUMN networks.weighted IS 'Its edges or arcs have weights';
COMMENT ON COLUMN networks.two_sided IS 'It has a left and a right side, and every edge joins the two';
COMMENT ON COLUMN networks.retired IS 'Its file has changed or is gone, or it is a twin of such a network. No study uses it';
COMMENT ON COLUMN networks.superseded_by IS 'Name of the network that its file holds now';
COMMENT ON COLUMN networks.aliases IS 'List of its other names';
COMMENT ON COLUMN networks.graph_id IS 'Number of its graph, which other networks may share. Joins edges and jobs';
COMMENT ON COLUMN networks.network_id IS 'Number of the network. Joins names, tags and the other views';
COMMENT ON COLUMN networks.model_stale IS 'An earlier version of its own model or its file gave the graph, so no score uses it';
