-- Where each model configuration lies on the map: the mean over its seeds.
SELECT
    model, ground_space, dimension, target_n, target_degree, beta, temperature,
    count(*) AS seeds, avg(heterogeneity) AS heterogeneity, avg(locality) AS locality
FROM networks
WHERE kind = 'model' AND NOT list_contains(tags, 'hunted')
GROUP BY ALL
ORDER BY ALL;
