-- The paper's claims on the number of maximal cliques.
-- Generated networks are those of degree 10, at the largest n in the catalog.
WITH models AS (
    FROM networks WHERE kind = 'model' AND NOT list_contains(tags, 'hunted') AND target_degree = 10
    QUALIFY target_n = max(target_n) OVER ()
),
study AS (FROM networks WHERE in_study)
SELECT 'at most m maximal cliques, generated' AS claim, '100%' AS paper,
    printf('%.1f%%', 100 * avg((maximal_cliques <= m)::INTEGER)) AS here, count(maximal_cliques) AS count
FROM models
UNION ALL
SELECT 'at most m maximal cliques, real', '93%',
    printf('%.1f%%', 100 * avg((maximal_cliques <= m)::INTEGER)), count(maximal_cliques)
FROM study;
