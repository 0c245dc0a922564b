CREATE OR REPLACE VIEW results AS
SELECT
    first_names.name, measure, status, seconds, message, version, parameters, time_limit, memory_limit, peak_memory,
    threads, host, release, finished_at, graph_id, network_id, machine, other_machine, speed, command, libraries
FROM shown_jobs AS jobs
JOIN first_names USING (network_id, graph_id)
SEMI JOIN measures ON jobs.measure = measures.name AND jobs.signature = measures.signature
ORDER BY network_id, measure;
COMMENT ON VIEW results IS 'One row per network and job, for the current version and parameters of each measure';

CREATE OR REPLACE VIEW metric_values AS
SELECT
    long.name, long.metric, CASE WHEN results.status IS NOT NULL THEN long.value END AS value,
    CASE WHEN results.other_machine AND column_name IN (metrics.measure || '_seconds', metrics.measure || '_memory')
        THEN 'missing' WHEN unmet_needs.measure IS NOT NULL THEN 'undefined' ELSE coalesce(results.status, 'missing')
    END AS status,
    long.graph_id, long.network_id
FROM (
    SELECT name, graph_id, network_id, unnest([$metric_names]) AS metric, unnest([$metric_values]) AS value FROM networks
) AS long
JOIN metrics ON metrics.name = long.metric
LEFT JOIN results ON results.network_id = long.network_id AND results.measure = metrics.measure
LEFT JOIN unmet_needs ON unmet_needs.network_id = long.network_id AND unmet_needs.measure = metrics.measure;
COMMENT ON VIEW metric_values IS 'One row per network and metric';
COMMENT ON COLUMN metric_values.metric IS 'metrics.name';
COMMENT ON COLUMN metric_values.value IS 'Its value, as in networks, unless that is due again';
COMMENT ON COLUMN metric_values.status IS 'Status of the job behind it, or missing';
