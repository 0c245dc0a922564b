-- Jobs that ran out of time or memory, or failed.
SELECT name, measure, status, time_limit, message
FROM results
WHERE status NOT IN ('ok', 'undefined');
