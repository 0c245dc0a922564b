CREATE TABLE measure_versions (
    measure VARCHAR NOT NULL,
    number INTEGER NOT NULL,
    signature VARCHAR NOT NULL,
    parameters VARCHAR NOT NULL,
    first_run TIMESTAMP NOT NULL,
    fingerprint VARCHAR,
    git_commit VARCHAR,
    parts VARCHAR
);
COMMENT ON TABLE measure_versions IS 'One row for each code and parameters with which an own measure has run';
COMMENT ON COLUMN measure_versions.measure IS 'Name of the measure';
COMMENT ON COLUMN measure_versions.number IS 'Counts the versions of the measure from 1, as in solver@1';
COMMENT ON COLUMN measure_versions.signature IS 'The signature of its results in jobs';
COMMENT ON COLUMN measure_versions.parameters IS 'Parameters of the measure, as JSON';
COMMENT ON COLUMN measure_versions.first_run IS 'When its first job ended (UTC)';
COMMENT ON COLUMN measure_versions.fingerprint IS 'Hash of its code; NULL for earlier code of formats 1 and 2';
COMMENT ON COLUMN measure_versions.git_commit IS 'The commit of its folder at its first run, with -dirty after edits';
COMMENT ON COLUMN measure_versions.parts IS 'Hashes of its settings and of the files that it names, as JSON';

INSERT INTO measure_versions BY NAME
SELECT
    measure, jobs.signature, any_value(parameters) AS parameters, min(finished_at) AS first_run,
    any_value(own.fingerprint) FILTER (own.signature = jobs.signature) AS fingerprint,
    row_number() OVER (PARTITION BY measure ORDER BY min(finished_at), jobs.signature) AS number
FROM jobs
JOIN (
    SELECT name, signature, CASE WHEN json_valid(definition) THEN definition ->> '$.origin.fingerprint' END AS fingerprint
    FROM measures
) AS own ON own.name = measure AND own.fingerprint IS NOT NULL
GROUP BY measure, jobs.signature
ORDER BY measure, number;

CREATE TABLE followed_code (
    owner VARCHAR NOT NULL,
    fingerprint VARCHAR NOT NULL,
    part VARCHAR NOT NULL,
    state VARCHAR NOT NULL
);
COMMENT ON TABLE followed_code IS 'What the jobs of own measures and models ran and read, beyond the files that they name';
COMMENT ON COLUMN followed_code.owner IS 'Name of the measure, or model: and the name of the model';
COMMENT ON COLUMN followed_code.fingerprint IS 'Hash of the code that used the part';
COMMENT ON COLUMN followed_code.part IS 'file:PATH, python:PACKAGE:FOLDER or debian:PACKAGE. Relative paths start where the code was added';
COMMENT ON COLUMN followed_code.state IS 'SHA-256 of a file or version of a package; written for a file that jobs write, gone for none';
