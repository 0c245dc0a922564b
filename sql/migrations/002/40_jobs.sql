ALTER TABLE jobs ADD COLUMN seed_values STRUCT(seed BIGINT, "column" VARCHAR, value DOUBLE)[];
ALTER TABLE jobs ADD COLUMN timing STRUCT(repeats INTEGER, spread DOUBLE, error DOUBLE);
COMMENT ON COLUMN jobs.seed_values IS 'The value of each seed, if there are several; see the view seed_values';
COMMENT ON COLUMN jobs.timing IS 'How steady a timed result is; see the view timings';
COMMENT ON COLUMN jobs.time_limit IS 'Limit in CPU seconds, for each seed; by the clock in results from format 1';
