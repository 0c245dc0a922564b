CREATE TABLE distance_estimates (
    graph_id INTEGER NOT NULL,
    version INTEGER NOT NULL,
    method VARCHAR NOT NULL,
    samples INTEGER,
    seed INTEGER,
    estimate DOUBLE NOT NULL,
    seconds DOUBLE NOT NULL,
    host VARCHAR NOT NULL
);
COMMENT ON TABLE distance_estimates IS 'The runs of `extval estimators`';
COMMENT ON COLUMN distance_estimates.graph_id IS 'graphs.id';
COMMENT ON COLUMN distance_estimates.version IS 'Version of the measure avg_distance';
COMMENT ON COLUMN distance_estimates.method IS 'weighted, uncorrected, uniform or exact';
COMMENT ON COLUMN distance_estimates.samples IS 'The sample size k; NULL for the exact value';
COMMENT ON COLUMN distance_estimates.seed IS 'Number of the repeat, from 0, which is also its seed';
COMMENT ON COLUMN distance_estimates.estimate IS 'The average distance that the run gave';
COMMENT ON COLUMN distance_estimates.seconds IS 'CPU seconds';
COMMENT ON COLUMN distance_estimates.host IS 'Machine that did the run';

CREATE VIEW estimator_errors AS
WITH runs AS (
    FROM distance_estimates
    WHERE version = (SELECT (definition ->> 'version')::INTEGER FROM measures WHERE name = 'avg_distance')
)
SELECT
    own.name, run.method, run.samples, run.seed, run.estimate, truth.estimate AS exact,
    abs(run.estimate - truth.estimate) / truth.estimate AS relative_error,
    run.seconds, truth.seconds AS exact_seconds, run.graph_id
FROM runs AS run
JOIN runs AS truth ON truth.graph_id = run.graph_id AND truth.method = 'exact'
JOIN (SELECT graph_id, arg_min(name, id) AS name FROM names GROUP BY graph_id) AS own ON own.graph_id = run.graph_id
WHERE run.method != 'exact'
ORDER BY run.graph_id, run.method, run.samples, run.seed;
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
COMMENT ON COLUMN estimator_errors.graph_id IS 'Joins the view networks';
