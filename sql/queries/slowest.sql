-- The twenty jobs that took the most CPU time.
SELECT name, measure, status, seconds FROM results ORDER BY seconds DESC LIMIT 20;
