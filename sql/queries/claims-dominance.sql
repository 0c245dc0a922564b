-- The paper's claims on the dominance rule for vertex cover.
WITH study AS (FROM networks WHERE in_study)
SELECT 'dominance kernel under 5%, real' AS claim, '30.9%' AS paper,
    printf('%.1f%%', 100 * avg((vc_kernel_relative < 0.05)::INTEGER)) AS here, count(vc_kernel) AS count
FROM study
UNION ALL
SELECT 'reduced by under 5%, real', '16.3%',
    printf('%.1f%%', 100 * avg((vc_kernel_relative > 0.95)::INTEGER)), count(vc_kernel)
FROM study;
