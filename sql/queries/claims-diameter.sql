-- The paper's claims on the 4-sweep bound and the exponents of iFUB (medians).
-- Generated networks are those of degree 10, at the largest n in the catalog.
WITH models AS (
    FROM networks WHERE kind = 'model' AND NOT list_contains(tags, 'hunted') AND target_degree = 10
    QUALIFY target_n = max(target_n) OVER ()
),
study AS (FROM networks WHERE in_study)
SELECT '4-sweep lower bound exact, real' AS claim, '81%' AS paper,
    printf('%.1f%%', 100 * avg((four_sweep_lower = diameter)::INTEGER)) AS here, count(diameter) AS count
FROM study
UNION ALL
SELECT '4-sweep lower bound within 2, real', '99%',
    printf('%.1f%%', 100 * avg((diameter - four_sweep_lower <= 2)::INTEGER)), count(diameter)
FROM study
UNION ALL
SELECT 'iFUB+hd exponent, homogeneous, square GIRG', 'almost 1',
    printf('%.2f', median(ifub_hd_exponent)), count(ifub_hd_exponent)
FROM models WHERE ground_space = 'square' AND heterogeneity < -0.3
UNION ALL
SELECT 'iFUB+hd exponent, homogeneous, real', 'almost 1',
    printf('%.2f', median(ifub_hd_exponent)), count(ifub_hd_exponent)
FROM study WHERE heterogeneity < -0.3
UNION ALL
SELECT 'iFUB+hd exponent, heterogeneous, square GIRG', 'far below 1',
    printf('%.2f', median(ifub_hd_exponent)), count(ifub_hd_exponent)
FROM models WHERE ground_space = 'square' AND heterogeneity > 0
UNION ALL
SELECT 'iFUB+hd exponent, heterogeneous, real', 'far below 1',
    printf('%.2f', median(ifub_hd_exponent)), count(ifub_hd_exponent)
FROM study WHERE heterogeneity > 0
UNION ALL
SELECT 'iFUB+4-sweep exponent, local and homogeneous, torus GIRG', 'almost 1',
    printf('%.2f', median(ifub_4sweep_exponent)), count(ifub_4sweep_exponent)
FROM models WHERE ground_space = 'torus' AND locality > 0.7 AND heterogeneity < -0.3
UNION ALL
SELECT 'iFUB+4-sweep exponent, local and homogeneous, square GIRG', 'below 1',
    printf('%.2f', median(ifub_4sweep_exponent)), count(ifub_4sweep_exponent)
FROM models WHERE ground_space = 'square' AND locality > 0.7 AND heterogeneity < -0.3
UNION ALL
SELECT 'iFUB+4-sweep exponent, local and homogeneous, real', 'mostly below 1',
    printf('%.2f', median(ifub_4sweep_exponent)), count(ifub_4sweep_exponent)
FROM study WHERE locality > 0.7 AND heterogeneity < -0.3;
