-- The paper's claims on the exponent of the bidirectional search (medians).
-- Generated networks are those of degree 10, at the largest n in the catalog.
WITH models AS (
    FROM networks WHERE kind = 'model' AND NOT list_contains(tags, 'hunted') AND target_degree = 10
    QUALIFY target_n = max(target_n) OVER ()
),
study AS (FROM networks WHERE in_study)
SELECT 'search exponent, local and homogeneous, generated' AS claim, 'near 1' AS paper,
    printf('%.2f', median(bibfs_exponent)) AS here, count(bibfs_exponent) AS count
FROM models WHERE ground_space = 'torus' AND locality > 0.7 AND heterogeneity < -0.3
UNION ALL
SELECT 'search exponent, local and homogeneous, real', 'near 1',
    printf('%.2f', median(bibfs_exponent)), count(bibfs_exponent)
FROM study WHERE locality > 0.7 AND heterogeneity < -0.3
UNION ALL
SELECT 'search exponent, non-local or heterogeneous, generated', 'near 0.5',
    printf('%.2f', median(bibfs_exponent)), count(bibfs_exponent)
FROM models WHERE ground_space IS DISTINCT FROM 'square' AND (locality < 0.5 OR heterogeneity > 0)
UNION ALL
SELECT 'search exponent, non-local or heterogeneous, real', 'near 0.5',
    printf('%.2f', median(bibfs_exponent)), count(bibfs_exponent)
FROM study WHERE (locality < 0.5 OR heterogeneity > 0);
