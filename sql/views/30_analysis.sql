-- The views and the analysis commands share these macros. `model_ids` lists the model graphs to use, and NULL means
-- those of the paper's models. `places` names a table of network_id, x and y, in which distance is distance on the map.

-- analysis/observed.py has the same rule, for the metrics that a question names.
CREATE OR REPLACE VIEW metric_scales AS
WITH spread AS (
    SELECT metric, min(value) AS lowest, max(value) AS highest, median(value) FILTER (value > 0) AS typical
    FROM metric_values SEMI JOIN (SELECT network_id FROM networks WHERE in_study) USING (network_id)
    GROUP BY metric
),
smallest AS (
    SELECT metric, min(value) FILTER (value > 0) AS positive
    FROM metric_values ANTI JOIN (FROM model_graphs WHERE hunted) USING (network_id) GROUP BY metric
)
SELECT
    metrics.name AS metric,
    -- With a heavy tail, one network would decide the mean error.
    CASE WHEN scale = 'log' OR (lowest >= 0 AND NOT list_contains([$bounded_metrics]::VARCHAR[], metrics.name) AND (
        (scale LIKE 'relative%' AND highest > 1) OR (scale = 'linear' AND highest > 10 * typical)
    )) THEN coalesce(positive / 2, 1) END AS log_floor,
    CASE WHEN list_contains([$higher_is_better]::VARCHAR[], metrics.name) THEN '-inf' ELSE 'inf' END::DOUBLE
        AS over_limit
FROM metrics LEFT JOIN spread ON spread.metric = metrics.name LEFT JOIN smallest ON smallest.metric = metrics.name;
COMMENT ON VIEW metric_scales IS 'How each metric is scored';
COMMENT ON COLUMN metric_scales.log_floor IS 'What stands in for zero on a log scale; NULL on other scales';
COMMENT ON COLUMN metric_scales.over_limit IS 'What stands in for a job that hit its limit: it ranks last';

CREATE OR REPLACE MACRO on_scale(value, log_floor) AS
CASE WHEN log_floor IS NULL THEN value WHEN value IS NOT NULL THEN log10(greatest(value, log_floor)) END;

CREATE OR REPLACE VIEW map_places AS
SELECT graph_id, $map_x AS x, $map_y AS y, network_id FROM networks WHERE $map_x + $map_y IS NOT NULL;
COMMENT ON VIEW map_places IS 'Where each network lies on the map of heterogeneity and locality, in units of distance';
COMMENT ON COLUMN map_places.x IS 'Across';
COMMENT ON COLUMN map_places.y IS 'Up';

-- Which model graphs are the grid. `candidates` names a table of metric, wanted_space and network_id.
CREATE OR REPLACE MACRO grid_among(candidates, model_ids) AS TABLE
WITH usable AS (
    SELECT metric, network_id, target_n,
        min(network_id) OVER (
            PARTITION BY metric, model, beta, temperature, dimension, ground_space, target_n, target_degree,
                model_parameters, CASE WHEN target_n IS NULL THEN network_id ELSE 0 END
        ) AS dot,
        model IN ('er', 'chung_lu', 'girg') AS of_paper,
        CASE WHEN of_paper THEN '' ELSE model END AS family,
        CASE WHEN of_paper THEN target_degree END AS degree,  -- other models may need their degree to cross the map
        ground_space = wanted_space AS on_its_space
    FROM query_table(candidates) JOIN model_graphs USING (network_id)
    WHERE NOT model_stale AND NOT hunted
        AND CASE WHEN model_ids IS NULL THEN of_paper ELSE network_id IN (SELECT unnest(model_ids::INTEGER[])) END
),
one_space AS (
    FROM usable QUALIFY coalesce(on_its_space, true) OR NOT bool_or(on_its_space)
        OVER (PARTITION BY metric, family, degree)
),
-- A stray graph or two must not displace a whole grid, so a degree or size counts from five dots.
one_degree AS (
    FROM (SELECT *, count(*) FILTER (dot = network_id) OVER (PARTITION BY metric, family, degree) AS dots FROM one_space)
    QUALIFY rank() OVER (PARTITION BY metric, family ORDER BY dots >= 5 DESC, degree = 10 DESC, dots DESC, degree) = 1
)
-- Two to four configurations of another model are too few dots, so there each seed is one.
SELECT metric, CASE WHEN NOT of_paper AND dots BETWEEN 2 AND 4 THEN network_id ELSE one_degree.dot END AS dot, network_id
FROM (SELECT *, count(*) FILTER (dot = network_id) OVER (PARTITION BY metric, family, target_n) AS of_size FROM one_degree)
    AS one_degree
QUALIFY rank() OVER (PARTITION BY metric, family ORDER BY of_size DESC, target_n DESC) = 1
    OR max(of_size) OVER (PARTITION BY metric, family) < 5;

-- A dot whose seeds all finished stands for their mean; else for their median, with the others ranked last.
-- Here `candidates` also has each graph's x, y and value, and whether it is censored.
CREATE OR REPLACE MACRO dots_among(candidates, model_ids) AS TABLE
WITH seeds AS (
    SELECT *, CASE WHEN list_contains([$higher_is_better]::VARCHAR[], metric) THEN -1 ELSE 1 END AS worse
    FROM grid_among(candidates, model_ids) JOIN query_table(candidates) USING (metric, network_id)
)
SELECT metric, dot, count(*) AS seeds, avg(x) AS x, avg(y) AS y, avg(value) AS mean_value,
    count(*) FILTER (censored) AS censored_seeds,
    CASE WHEN censored_seeds = 0 THEN mean_value
        ELSE worse * list_sort(list(coalesce(worse * value, 'inf'::DOUBLE)))[count(*) // 2 + 1] END AS stands_for
FROM seeds GROUP BY metric, dot, worse;

CREATE OR REPLACE MACRO dots_on(model_ids, places) AS TABLE
WITH measured_models AS MATERIALIZED (
    SELECT metric, ground_space AS wanted_space, network_id, x, y, value, status IN ('timeout', 'memory') AS censored
    FROM metric_values JOIN metrics ON metrics.name = metric JOIN query_table(places) USING (network_id)
    WHERE (value IS NOT NULL OR censored) AND network_id IN (SELECT network_id FROM model_graphs)
)
FROM dots_among('measured_models', model_ids);

CREATE OR REPLACE MACRO grid_dots_of(model_ids) AS TABLE
SELECT metric, model, beta, temperature, dimension, ground_space, target_n, target_degree, seeds,
    x / $map_x_weight AS heterogeneity, y / $map_y_weight AS locality, mean_value AS value, censored_seeds AS censored,
    model_parameters
FROM dots_on(model_ids, 'map_places') JOIN model_graphs ON network_id = dot;

CREATE OR REPLACE VIEW grid_dots AS FROM grid_dots_of(NULL) ORDER BY ALL;
COMMENT ON VIEW grid_dots IS 'Per metric, one row for each model configuration that real networks are compared with';
COMMENT ON COLUMN grid_dots.seeds IS 'Number of graphs behind the dot';
COMMENT ON COLUMN grid_dots.heterogeneity IS 'Mean over the seeds';
COMMENT ON COLUMN grid_dots.locality IS 'Mean over the seeds';
COMMENT ON COLUMN grid_dots.value IS 'Mean of the metric over the seeds that finished';
COMMENT ON COLUMN grid_dots.censored IS 'Seeds that hit the time or memory limit';

-- What the grid expects at each place: the median of the five nearest dots. `dots` names a table from `dots_on`.
-- Five would be most of a small grid, and say the same everywhere: under ten dots it takes three, and under six one.
CREATE OR REPLACE MACRO nearest_dots(dots, places) AS TABLE
WITH pairs AS (
    -- The tiny term settles ties in distance, the same way each time.
    SELECT network_id, metric, dot, stands_for,
        (place.x - dots.x) * (place.x - dots.x) + (place.y - dots.y) * (place.y - dots.y) AS squared,
        squared + tie_break AS remoteness
    FROM query_table(places) AS place, (
        SELECT *, 1e-13 * row_number() OVER (PARTITION BY metric ORDER BY x, y, stands_for) AS tie_break
        FROM query_table(dots)
    ) AS dots
)
SELECT network_id, metric,
    min_by(dot, remoteness, 5)[:CASE WHEN count(*) >= 10 THEN 5 WHEN count(*) >= 6 THEN 3 ELSE 1 END] AS nearest,
    list_sort(min_by(stands_for, remoteness, 5)[:len(nearest)])[len(nearest) // 2 + 1] AS expected,
    sqrt(min(squared)) AS distance
FROM pairs GROUP BY network_id, metric;

CREATE OR REPLACE MACRO residuals_of(model_ids) AS TABLE
WITH whole_grids AS (FROM dots_on(model_ids, 'map_places') QUALIFY count(*) OVER (PARTITION BY metric) >= 5),
studied AS (SELECT network_id, heterogeneity, locality FROM networks WHERE in_study),
studied_places AS (FROM map_places SEMI JOIN studied USING (network_id)),
compared AS (
    SELECT name, metric, value AS observed, expected,
        on_scale(value, log_floor) - on_scale(expected, log_floor) AS residual,
        distance, heterogeneity, locality, graph_id, network_id
    FROM nearest_dots('whole_grids', 'studied_places') JOIN studied USING (network_id)
    JOIN metric_values USING (network_id, metric) JOIN metric_scales USING (metric)
    WHERE value IS NOT NULL AND isfinite(expected)
)
SELECT
    name, metric, observed, expected, residual,
    -- Both factors give the standard deviation of normal data. The mean serves where most residuals are zero.
    coalesce(residual / nullif(greatest(
        1.4826 * median(abs(residual)) OVER per_metric,
        CASE WHEN median(abs(residual)) OVER per_metric < 1e-9 * max(abs(residual)) OVER per_metric
            THEN 1.2533 * avg(abs(residual)) OVER per_metric END
    ), 0), 0) AS score,
    distance <= $reach AS reached, distance, heterogeneity, locality, graph_id, network_id
FROM compared WINDOW per_metric AS (PARTITION BY metric);

CREATE OR REPLACE VIEW residuals AS FROM residuals_of(NULL) ORDER BY metric, network_id;
COMMENT ON VIEW residuals IS 'Per metric, each network of the study set against the model grid, where both have a value';
COMMENT ON COLUMN residuals.observed IS 'The value of the network';
COMMENT ON COLUMN residuals.expected IS 'Median of the five nearest rows of grid_dots; of fewer, if there are under ten';
COMMENT ON COLUMN residuals.residual IS 'observed − expected; on a log scale, log10 of their ratio';
COMMENT ON COLUMN residuals.score IS 'The residual as a multiple of the typical one, which is a robust standard deviation';
COMMENT ON COLUMN residuals.reached IS 'The nearest dot is within $reach';
COMMENT ON COLUMN residuals.distance IS 'Distance on the map to the nearest dot; heterogeneity counts half';
