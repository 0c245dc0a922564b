-- Mean costs in the four corners of the map, for real and generated networks.
SELECT
    CASE WHEN locality >= 0.5 THEN 'local' ELSE 'non-local' END AS locality_side,
    CASE WHEN heterogeneity >= 0 THEN 'heterogeneous' ELSE 'homogeneous' END AS heterogeneity_side,
    kind,
    count(*) AS networks,
    avg(bibfs_exponent) AS bibfs_exponent,
    avg(vc_kernel_relative) AS vc_kernel_relative,
    avg(cliques_relative) AS cliques_relative
FROM networks
WHERE locality IS NOT NULL AND heterogeneity IS NOT NULL AND (in_study OR kind = 'model' AND NOT list_contains(tags, 'hunted'))
GROUP BY ALL
ORDER BY ALL;
