CREATE TABLE measures (
    name VARCHAR NOT NULL,
    signature VARCHAR NOT NULL,
    definition VARCHAR NOT NULL
);
COMMENT ON TABLE measures IS 'The measures that the views show';
COMMENT ON COLUMN measures.name IS 'Name of the measure';
COMMENT ON COLUMN measures.signature IS 'Hash of its version, its parameters and the signatures of the measures it needs';
COMMENT ON COLUMN measures.definition IS 'Its registry entry, as JSON';

CREATE TABLE metrics (
    name VARCHAR NOT NULL,
    measure VARCHAR NOT NULL,
    column_name VARCHAR NOT NULL,
    scale VARCHAR NOT NULL,
    ground_space VARCHAR NOT NULL,
    meaning VARCHAR NOT NULL
);
COMMENT ON TABLE metrics IS 'The columns of networks that are plotted and scored';
COMMENT ON COLUMN metrics.name IS 'Name of the metric, a column of networks';
COMMENT ON COLUMN metrics.measure IS 'The measure that supplies it';
COMMENT ON COLUMN metrics.column_name IS 'The column that it is derived from';
COMMENT ON COLUMN metrics.scale IS 'linear, log, relative_n, relative_m, exponent_n or exponent_m';
COMMENT ON COLUMN metrics.ground_space IS 'Ground space of the GIRGs that it is compared with';
COMMENT ON COLUMN metrics.meaning IS 'What it says, in one line';

CREATE TABLE jobs (
    graph_id INTEGER NOT NULL,
    measure VARCHAR NOT NULL,
    signature VARCHAR NOT NULL,
    version INTEGER NOT NULL,
    parameters VARCHAR NOT NULL,
    status VARCHAR NOT NULL,
    counts MAP(VARCHAR, BIGINT) NOT NULL,
    reals MAP(VARCHAR, DOUBLE) NOT NULL,
    message VARCHAR,
    blocked_by VARCHAR,
    seconds DOUBLE,
    peak_memory BIGINT,
    time_limit DOUBLE,
    memory_limit BIGINT,
    host VARCHAR NOT NULL,
    release VARCHAR NOT NULL,
    finished_at TIMESTAMP NOT NULL
);
COMMENT ON TABLE jobs IS 'Every stored result, also of earlier versions and other parameters';
COMMENT ON COLUMN jobs.graph_id IS 'graphs.id';
COMMENT ON COLUMN jobs.measure IS 'Name of the measure';
COMMENT ON COLUMN jobs.signature IS 'The result is current if this equals measures.signature';
COMMENT ON COLUMN jobs.version IS 'Version of the measure';
COMMENT ON COLUMN jobs.parameters IS 'Parameters of the measure, as JSON';
COMMENT ON COLUMN jobs.status IS 'ok, undefined, timeout, memory or error';
COMMENT ON COLUMN jobs.counts IS 'The whole-number values, by column';
COMMENT ON COLUMN jobs.reals IS 'The other values, by column';
COMMENT ON COLUMN jobs.message IS 'Why a value is missing';
COMMENT ON COLUMN jobs.blocked_by IS 'The needed measure whose failure kept this job from running';
COMMENT ON COLUMN jobs.seconds IS 'CPU seconds';
COMMENT ON COLUMN jobs.peak_memory IS 'Peak memory in bytes, where it was recorded';
COMMENT ON COLUMN jobs.time_limit IS 'Limit in seconds by the clock';
COMMENT ON COLUMN jobs.memory_limit IS 'Limit in bytes';
COMMENT ON COLUMN jobs.host IS 'Machine that ran the job';
COMMENT ON COLUMN jobs.release IS 'Version of extval that ran the job';
COMMENT ON COLUMN jobs.finished_at IS 'When the job ended (UTC)';
