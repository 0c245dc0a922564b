CREATE OR REPLACE VIEW seed_values AS
SELECT first_names.name, measure, one."column", one.seed, one.value, graph_id, network_id
FROM (
    SELECT graph_id, measure, unnest(seed_values) AS one
    FROM jobs SEMI JOIN measures ON jobs.measure = measures.name AND jobs.signature = measures.signature
)
JOIN first_names USING (graph_id)
ORDER BY network_id, measure, one."column", one.seed;
COMMENT ON VIEW seed_values IS 'One row per seed of each current result that has several; networks has their mean';
COMMENT ON COLUMN seed_values."column" IS 'The column of networks that holds the mean';
COMMENT ON COLUMN seed_values.seed IS 'The seed that the measure was given';
COMMENT ON COLUMN seed_values.value IS 'What it gave with this seed';

CREATE OR REPLACE VIEW timings AS
SELECT
    first_names.name, measure, timed."column", reals[timed."column"] AS seconds,
    timing.repeats, timing.spread, timing.error, graph_id, network_id
FROM jobs
JOIN (
    SELECT name AS measure, signature, name || '_seconds' AS "column" FROM measures
    WHERE CASE WHEN json_valid(definition) THEN definition ->> '$$.origin.timed' END = 'true'
) AS timed USING (measure, signature)
JOIN first_names USING (graph_id)
WHERE reals[timed."column"] IS NOT NULL
ORDER BY network_id, measure;
COMMENT ON VIEW timings IS 'One row per current result of a timed measure, with how steady it is';
COMMENT ON COLUMN timings."column" IS 'The column of networks that holds the time';
COMMENT ON COLUMN timings.seconds IS 'CPU seconds: the median of the repeats, and the mean of that over the seeds';
COMMENT ON COLUMN timings.repeats IS 'How often it was run, for the seed with the fewest runs';
COMMENT ON COLUMN timings.spread IS 'Standard deviation between the repeats, in seconds; NULL if there was one run';
COMMENT ON COLUMN timings.error IS 'Standard error of seconds that follows from the spread';
