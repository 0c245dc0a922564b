CREATE OR REPLACE VIEW estimator_errors AS
WITH runs AS (
    FROM distance_estimates
    WHERE version = (SELECT (definition ->> 'version')::INTEGER FROM measures WHERE name = 'avg_distance')
)
SELECT
    own.name, run.method, run.samples, run.seed, run.estimate, truth.estimate AS exact,
    abs(run.estimate - truth.estimate) / truth.estimate AS relative_error,
    run.seconds, truth.seconds AS exact_seconds, run.graph_id, own.network_id
FROM runs AS run
JOIN runs AS truth ON truth.graph_id = run.graph_id AND truth.method = 'exact'
JOIN first_names AS own ON own.graph_id = run.graph_id
WHERE run.method != 'exact'
ORDER BY own.network_id, run.method, run.samples, run.seed;
COMMENT ON VIEW estimator_errors IS 'One row per sampled estimate of an average distance, beside the exact value';
COMMENT ON COLUMN estimator_errors.method IS 'weighted, uncorrected or uniform';
COMMENT ON COLUMN estimator_errors.samples IS 'The sample size k';
COMMENT ON COLUMN estimator_errors.seed IS 'Number of the repeat, from 0, which is also its seed';
COMMENT ON COLUMN estimator_errors.estimate IS 'The average distance that the run gave';
COMMENT ON COLUMN estimator_errors.exact IS 'The true average distance';
COMMENT ON COLUMN estimator_errors.relative_error IS '|estimate - exact| / exact';
COMMENT ON COLUMN estimator_errors.exact_seconds IS 'CPU seconds that the exact value took';
COMMENT ON COLUMN estimator_errors.name IS 'Name of the network';
COMMENT ON COLUMN estimator_errors.seconds IS 'CPU seconds of the run';
COMMENT ON COLUMN estimator_errors.graph_id IS 'networks.graph_id';
