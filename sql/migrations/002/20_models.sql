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
