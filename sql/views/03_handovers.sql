-- A result belongs to a graph and to how that was handed over. catalog/graphs/handovers.py builds the same keys.

CREATE OR REPLACE VIEW handovers AS
WITH firsts AS (SELECT network_id, kind, twin_of FROM names WHERE id IN (SELECT min(id) FROM names GROUP BY network_id))
SELECT
    own.network_id,
    own.graph_id,
    CASE WHEN kind = 'real' THEN '' ELSE coalesce('like:' || graphs.hash || ';', 'random;') END AS numbering,
    concat('weights:', own.weights_hash, ';') AS weights,
    concat('directions:', own.directions_hash, ';') AS directions,
    concat('sides:', own.sides_hash, ';') AS sides,
    original.network_id AS original_id
FROM stored_networks AS own
JOIN firsts USING (network_id)
LEFT JOIN stored_networks AS original ON original.network_hash = twin_of
LEFT JOIN graphs ON graphs.id = original.graph_id;
COMMENT ON VIEW handovers IS 'For each network, the parts of which jobs.handover is made';
COMMENT ON COLUMN handovers.numbering IS 'Empty for a real network, like: its network for a twin, and else random';
COMMENT ON COLUMN handovers.weights IS 'With the hash of its weights, if it has any';
COMMENT ON COLUMN handovers.directions IS 'With the hash of its arcs, if it has any';
COMMENT ON COLUMN handovers.sides IS 'With the hash of its sides, if it has any';
COMMENT ON COLUMN handovers.original_id IS 'network_id of the real network that a twin was fitted to';

-- What a job needed is read from its own key, as an earlier version of its measure may have needed other things.
CREATE OR REPLACE VIEW network_jobs AS
SELECT jobs.*, network_id FROM jobs JOIN handovers USING (graph_id)
WHERE CASE WHEN handover IS NULL THEN numbering = '' OR measure NOT IN ($renumbered_measures)
    ELSE handover = concat(
        CASE WHEN measure IN ($renumbered_measures) THEN numbering END,
        CASE WHEN contains(handover, 'weights:') THEN weights END,
        CASE WHEN contains(handover, 'directions:') THEN directions END,
        CASE WHEN contains(handover, 'sides:') THEN sides END
    )
END;
COMMENT ON VIEW network_jobs IS 'The rows of jobs that hold for each network, of all versions and machines';

CREATE OR REPLACE VIEW outdated_jobs AS
WITH current AS (SELECT name AS measure, signature FROM measures WHERE name IN ($renumbered_measures)),
own AS (FROM jobs SEMI JOIN current USING (measure, signature))
SELECT own.*, network_id FROM own JOIN handovers USING (graph_id)
WHERE handover IS NULL AND numbering <> '' AND NOT EXISTS (
    FROM own AS renewed
    WHERE renewed.graph_id = own.graph_id AND renewed.measure = own.measure AND renewed.handover = numbering
);
COMMENT ON VIEW outdated_jobs IS 'Results that were taken on the generator''s numbering. Only networks shows them, until the next run';

CREATE OR REPLACE VIEW unmet_needs AS
SELECT network_id, measure, min(message) AS message
FROM stored_networks, (SELECT unnest([$needs]::STRUCT(measure TEXT, need TEXT, message TEXT)[], recursive := true))
WHERE CASE need WHEN 'weights' THEN weights_hash WHEN 'directions' THEN directions_hash ELSE sides_hash END IS NULL
GROUP BY ALL;
COMMENT ON VIEW unmet_needs IS 'The built-in measures that have no job on a network, as it lacks what they need';
