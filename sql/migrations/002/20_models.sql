ALTER TABLE names ADD COLUMN model_parameters VARCHAR;
ALTER TABLE names ADD COLUMN model_fingerprint VARCHAR;
COMMENT ON COLUMN names.model IS 'Name of the model that made the graph, such as er, chung_lu or girg';
COMMENT ON COLUMN names.model_parameters IS 'The parameters of the model that have no column of their own, as JSON';
COMMENT ON COLUMN names.model_fingerprint IS 'Hash of the code of the own model that made the graph';

CREATE TABLE own_models (
    name VARCHAR NOT NULL,
    fingerprint VARCHAR NOT NULL,
    definition VARCHAR NOT NULL
);
COMMENT ON TABLE own_models IS 'The generators that users have added';
COMMENT ON COLUMN own_models.name IS 'Name of the model';
COMMENT ON COLUMN own_models.fingerprint IS 'Hash of its code. A graph is current if its names.model_fingerprint equals this';
COMMENT ON COLUMN own_models.definition IS 'Its parameters and where its code is, as JSON';

CREATE TABLE failed_samples (
    name VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    recipe VARCHAR NOT NULL,
    model_fingerprint VARCHAR,
    status VARCHAR NOT NULL,
    message VARCHAR,
    time_limit DOUBLE,
    memory_limit BIGINT
);
COMMENT ON TABLE failed_samples IS 'The model graphs whose last attempt gave none';
COMMENT ON COLUMN failed_samples.name IS 'Name that the graph would have had';
COMMENT ON COLUMN failed_samples.model IS 'Name of the model';
COMMENT ON COLUMN failed_samples.recipe IS 'The model, its code, n, parameters and seed, as JSON';
COMMENT ON COLUMN failed_samples.model_fingerprint IS 'Hash of the code of an own model';
COMMENT ON COLUMN failed_samples.status IS 'timeout, memory or error';
COMMENT ON COLUMN failed_samples.message IS 'The cause';
COMMENT ON COLUMN failed_samples.time_limit IS 'Limit in seconds';
COMMENT ON COLUMN failed_samples.memory_limit IS 'Limit in bytes';
