-- The paper's claims on the exponent of the colouring kernel (means).
WITH torus AS (
    FROM networks WHERE kind = 'model' AND NOT list_contains(tags, 'hunted') AND ground_space = 'torus'
    QUALIFY target_n = max(target_n) OVER ()
),
study AS (FROM networks WHERE in_study)
SELECT 'colouring exponent, local and homogeneous GIRG' AS claim, 'small' AS paper,
    printf('%.2f', avg(coloring_exponent)) AS here, count(coloring_exponent) AS count
FROM torus WHERE target_degree = 10 AND heterogeneity < 0 AND locality >= 0.5
UNION ALL
SELECT 'colouring exponent, non-local and homogeneous GIRG', 'larger',
    printf('%.2f', avg(coloring_exponent)), count(coloring_exponent)
FROM torus WHERE target_degree = 10 AND heterogeneity < 0 AND locality < 0.5
UNION ALL
SELECT 'colouring exponent, local and homogeneous GIRG, degree 20', 'larger than at 10',
    printf('%.2f', avg(coloring_exponent)), count(coloring_exponent)
FROM torus WHERE target_degree = 20 AND heterogeneity < 0 AND locality >= 0.5
UNION ALL
SELECT 'colouring exponent, non-local and homogeneous GIRG, degree 20', 'largest',
    printf('%.2f', avg(coloring_exponent)), count(coloring_exponent)
FROM torus WHERE target_degree = 20 AND heterogeneity < 0 AND locality < 0.5
UNION ALL
SELECT 'colouring exponent, very heterogeneous GIRG', 'moderate',
    printf('%.2f', avg(coloring_exponent)), count(coloring_exponent)
FROM torus WHERE target_degree = 10 AND heterogeneity > 0.7
UNION ALL
SELECT 'colouring exponent, β = 5.1, T = 0.88, degree 6', 'small',
    printf('%.2f', avg(coloring_exponent)), count(coloring_exponent)
FROM torus WHERE beta = 5.1 AND temperature = 0.88 AND target_degree = 6
UNION ALL
SELECT 'colouring exponent, β = 5.1, T = 0.88, degree 24', 'large',
    printf('%.2f', avg(coloring_exponent)), count(coloring_exponent)
FROM torus WHERE beta = 5.1 AND temperature = 0.88 AND target_degree = 24
UNION ALL
SELECT 'colouring kernel under 5% or over 95%, real', 'many',
    printf('%.1f%%', 100 * avg((coloring_kernel / n NOT BETWEEN 0.05 AND 0.95)::INTEGER)), count(coloring_kernel)
FROM study;
