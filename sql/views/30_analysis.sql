-- The views and the analysis commands share these macros. `model_ids` lists the model graphs to use; NULL is all.

CREATE OR REPLACE VIEW metric_scales AS
SELECT
    metrics.name AS metric,
    CASE WHEN scale = 'log' THEN coalesce(min(value) FILTER (value > 0) / 2, 1) END AS log_floor
FROM metrics LEFT JOIN metric_values ON metric = metrics.name
GROUP BY metrics.name, scale;
COMMENT ON VIEW metric_scales IS 'How each metric is scored';
COMMENT ON COLUMN metric_scales.log_floor IS 'What stands in for zero on a log scale; NULL on other scales';

CREATE OR REPLACE MACRO on_scale(value, log_floor) AS
CASE WHEN log_floor IS NULL THEN value WHEN value IS NOT NULL THEN log10(greatest(value, log_floor)) END;

CREATE OR REPLACE MACRO grid_dots_of(model_ids) AS TABLE
WITH dots AS (
    SELECT
        metric, model, beta, temperature, dimension, networks.ground_space, target_n, target_degree,
        count(*) AS seeds,
        avg(heterogeneity) AS heterogeneity,
        avg(locality) AS locality,
        avg(value) AS value,
        count(*) FILTER (status IN ('timeout', 'memory')) AS censored,
        networks.ground_space = metrics.ground_space AS on_its_space
    FROM metric_values
    JOIN (SELECT graph_id, kind, model, beta, temperature, dimension, ground_space, target_n, target_degree,
                 heterogeneity, locality FROM networks) AS networks USING (graph_id)
    JOIN metrics ON metrics.name = metric
    WHERE kind = 'model' AND heterogeneity IS NOT NULL AND locality IS NOT NULL
        AND (value IS NOT NULL OR status IN ('timeout', 'memory'))
        AND (model_ids IS NULL OR graph_id IN (SELECT unnest(model_ids::INTEGER[])))
    GROUP BY ALL
),
one_space AS (
    FROM dots
    QUALIFY coalesce(on_its_space, true) OR NOT bool_or(on_its_space) OVER (PARTITION BY metric, target_degree)
),
-- A stray graph or two must not displace a whole grid, so a degree or size counts from five dots.
one_degree AS (
    FROM (SELECT *, count(*) OVER (PARTITION BY metric, target_degree) AS of_degree FROM one_space)
    QUALIFY rank() OVER (
        PARTITION BY metric ORDER BY of_degree >= 5 DESC, target_degree = 10 DESC, of_degree DESC, target_degree
    ) = 1
)
SELECT * EXCLUDE (on_its_space, of_degree, of_size)
FROM (SELECT *, count(*) OVER (PARTITION BY metric, target_n) AS of_size FROM one_degree)
QUALIFY rank() OVER (PARTITION BY metric ORDER BY of_size DESC, target_n DESC) = 1
    OR max(of_size) OVER (PARTITION BY metric) < 5;

CREATE OR REPLACE VIEW grid_dots AS FROM grid_dots_of(NULL) ORDER BY ALL;
COMMENT ON VIEW grid_dots IS 'Per metric, one row for each model configuration that real networks are compared with';
COMMENT ON COLUMN grid_dots.seeds IS 'Number of graphs behind the dot';
COMMENT ON COLUMN grid_dots.heterogeneity IS 'Mean over the seeds';
COMMENT ON COLUMN grid_dots.locality IS 'Mean over the seeds';
COMMENT ON COLUMN grid_dots.value IS 'Mean of the metric over the seeds that finished';
COMMENT ON COLUMN grid_dots.censored IS 'Seeds that hit the time or memory limit';

CREATE OR REPLACE MACRO residuals_of(model_ids) AS TABLE
WITH dots AS (
    -- The tiny term settles ties in distance, the same way each time.
    SELECT metric, heterogeneity, locality, value,
        1e-13 * row_number() OVER (PARTITION BY metric ORDER BY heterogeneity, locality, value) AS tie_break
    FROM grid_dots_of(model_ids) WHERE value IS NOT NULL
    QUALIFY count(*) OVER (PARTITION BY metric) >= 5
),
placed AS (
    SELECT graph_id, name, heterogeneity, locality FROM networks
    WHERE in_study AND heterogeneity IS NOT NULL AND locality IS NOT NULL
),
pairs AS (
    SELECT graph_id, metric, value, tie_break,
        (placed.heterogeneity - dots.heterogeneity) / 2 AS across, placed.locality - dots.locality AS up
    FROM placed, dots
),
predicted AS (
    SELECT graph_id, metric,
        list_median(min_by(value, across * across + up * up + tie_break, 5)) AS expected,
        sqrt(min(across * across + up * up)) AS distance
    FROM pairs GROUP BY graph_id, metric
),
compared AS (
    SELECT placed.name, metric, value AS observed, expected,
        on_scale(value, log_floor) - on_scale(expected, log_floor) AS residual,
        distance, heterogeneity, locality, graph_id
    FROM predicted JOIN placed USING (graph_id) JOIN metric_values USING (graph_id, metric)
    JOIN metric_scales USING (metric)
    WHERE value IS NOT NULL
),
centred AS (SELECT *, residual - median(residual) OVER (PARTITION BY metric) AS offset_ FROM compared)
SELECT
    name, metric, observed, expected, residual,
    -- Both factors give the standard deviation of normal data. The mean serves where most residuals are equal.
    coalesce(offset_ / nullif(greatest(
        1.4826 * median(abs(offset_)) OVER per_metric,
        CASE WHEN median(abs(offset_)) OVER per_metric < 1e-9 * max(abs(offset_)) OVER per_metric
            THEN 1.2533 * avg(abs(offset_)) OVER per_metric END
    ), 0), 0) AS score,
    distance <= 0.1 AS reached, distance, heterogeneity, locality, graph_id
FROM centred WINDOW per_metric AS (PARTITION BY metric);

CREATE OR REPLACE VIEW residuals AS FROM residuals_of(NULL) ORDER BY metric, graph_id;
COMMENT ON VIEW residuals IS 'Per metric, each network of the study set against the model grid';
COMMENT ON COLUMN residuals.observed IS 'The value of the network';
COMMENT ON COLUMN residuals.expected IS 'Median of the five nearest rows of grid_dots';
COMMENT ON COLUMN residuals.residual IS 'observed − expected; on a log scale, log10 of their ratio';
COMMENT ON COLUMN residuals.score IS 'Robust standard deviations between the residual and the median one';
COMMENT ON COLUMN residuals.reached IS 'The nearest dot is within 0.1';
COMMENT ON COLUMN residuals.distance IS 'Distance on the map to the nearest dot; heterogeneity counts half';
