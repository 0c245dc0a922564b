CREATE OR REPLACE VIEW seed_values AS
SELECT first_names.name, measure, one."column", one.seed, one.value, graph_id, network_id
FROM (
    SELECT graph_id, network_id, measure, other_machine, unnest(seed_values) AS one
    FROM shown_jobs AS jobs SEMI JOIN measures ON jobs.measure = measures.name AND jobs.signature = measures.signature
)
JOIN first_names USING (network_id, graph_id)
WHERE NOT (other_machine AND one."column" IN (measure || '_seconds', measure || '_memory'))
ORDER BY network_id, measure, one."column", one.seed;
COMMENT ON VIEW seed_values IS 'One row per seed of each current result that has several; networks has their mean';
COMMENT ON COLUMN seed_values."column" IS 'The column of networks that holds the mean';
COMMENT ON COLUMN seed_values.seed IS 'The seed that the measure was given';
COMMENT ON COLUMN seed_values.value IS 'What it gave with this seed';

CREATE OR REPLACE VIEW timings AS
SELECT
    first_names.name, measure, measure || '_seconds' AS "column", reals[measure || '_seconds'] AS seconds,
    timing.repeats, timing.spread, timing.error, graph_id, network_id, machine, other_machine, speed, run_started
FROM timed_jobs SEMI JOIN timed_measures USING (measure, signature)
JOIN first_names USING (network_id, graph_id)
WHERE reals[measure || '_seconds'] IS NOT NULL
ORDER BY network_id, measure, other_machine, machine;
COMMENT ON VIEW timings IS 'One row per current time and machine, with how steady it is';
COMMENT ON COLUMN timings."column" IS 'The column of networks that holds the time';
COMMENT ON COLUMN timings.seconds IS 'CPU seconds: the median of the repeats, and the mean of that over the seeds';
COMMENT ON COLUMN timings.repeats IS 'How often it was run, for the seed with the fewest runs';
COMMENT ON COLUMN timings.spread IS 'Standard deviation between the repeats, in seconds; NULL if there was one run';
COMMENT ON COLUMN timings.error IS 'Standard error of seconds that follows from the spread';
