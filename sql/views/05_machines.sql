-- Times of unlike machines must not be pooled. Each timed measure shows those of the machine that has the most.

CREATE OR REPLACE VIEW timed_measures AS
SELECT name AS measure, signature FROM measures
WHERE CASE WHEN json_valid(definition) THEN definition ->> '$$.origin.timed' END = 'true';
COMMENT ON VIEW timed_measures IS 'The measures whose results belong to a machine';

CREATE OR REPLACE VIEW timed_jobs AS
WITH timed AS (FROM network_jobs SEMI JOIN timed_measures USING (measure)),
-- Format 2 stored only the host. Its machine is known once that host has timed something since.
hosts AS (SELECT host, arg_min(machine, finished_at) AS known FROM timed WHERE machine IS NOT NULL GROUP BY host),
named AS (
    SELECT timed.* REPLACE (
        CASE WHEN machine IS NOT NULL THEN machine
            WHEN status = 'ok' AND timing IS NULL THEN 'format 1'
            ELSE coalesce(known, 'unrecorded machine ' || left(sha256(host), 6))
        END AS machine
    )
    FROM timed LEFT JOIN hosts USING (host)
),
latest AS (
    FROM named QUALIFY row_number() OVER (
        PARTITION BY network_id, measure, signature, machine
        ORDER BY status IN ('ok', 'undefined') DESC, finished_at DESC
    ) = 1
),
leaders AS (
    SELECT measure, signature, machine AS leader FROM latest GROUP BY measure, signature, machine
    QUALIFY row_number() OVER (
        PARTITION BY measure, signature
        ORDER BY count(*) FILTER (status <> 'error') DESC, count(*) FILTER (status = 'ok') DESC,
            max(finished_at) DESC, machine
    ) = 1
)
SELECT latest.*, machine <> leader AS other_machine FROM latest JOIN leaders USING (measure, signature);
COMMENT ON VIEW timed_jobs IS 'The jobs of timed measures, one for each machine';
COMMENT ON COLUMN timed_jobs.other_machine IS 'Another machine has more times of this measure, so networks leaves this time out';

CREATE OR REPLACE VIEW shown_jobs AS
SELECT *, false AS other_machine FROM network_jobs ANTI JOIN timed_measures USING (measure)
UNION ALL
FROM (
    FROM timed_jobs QUALIFY row_number() OVER (
        PARTITION BY network_id, measure, signature
        ORDER BY other_machine, status IN ('ok', 'undefined') DESC, finished_at DESC
    ) = 1
);
COMMENT ON VIEW shown_jobs IS 'One job for each network, measure and signature: that of the machine whose times are shown, if it has one';
