-- The paper's claims on the iterations of Louvain.
-- Generated networks are those of degree 10, at the largest n in the catalog.
WITH models AS (
    FROM networks WHERE kind = 'model' AND NOT list_contains(tags, 'hunted') AND target_degree = 10
    QUALIFY target_n = max(target_n) OVER ()
),
study AS (FROM networks WHERE in_study),
configurations AS (
    SELECT avg(louvain_iterations) AS mean FROM models WHERE ground_space = 'torus' GROUP BY beta, temperature, dimension
)
SELECT 'Louvain iterations, means of torus GIRGs' AS claim, '9.4 to 55.4' AS paper,
    printf('%.1f to %.1f', min(mean), max(mean)) AS here, count(mean) AS count
FROM configurations
UNION ALL
SELECT 'those means below 20', '83%',
    printf('%.1f%%', 100 * avg((mean < 20)::INTEGER)), count(mean)
FROM configurations
UNION ALL
SELECT 'Louvain iterations, mean of Erdős–Rényi', '196.4',
    printf('%.1f', avg(louvain_iterations)), count(louvain_iterations)
FROM models WHERE model = 'er'
UNION ALL
SELECT 'at most 100 iterations, real', '98.6%',
    printf('%.1f%%', 100 * avg((louvain_iterations <= 100)::INTEGER)), count(louvain_iterations)
FROM study;
