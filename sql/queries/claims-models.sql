-- The paper's claims on the size and degree of generated networks.
-- Generated networks are those of degree 10, at the largest n in the catalog.
WITH models AS (
    FROM networks WHERE kind = 'model' AND NOT list_contains(tags, 'hunted') AND target_degree = 10
    QUALIFY target_n = max(target_n) OVER ()
)
SELECT 'smallest component, torus GIRG' AS claim, '45771' AS paper,
    min(n)::VARCHAR AS here, count(*) AS count
FROM models WHERE ground_space = 'torus'
UNION ALL
SELECT 'smallest component, Chung–Lu', '45389',
    min(n)::VARCHAR, count(*)
FROM models WHERE model = 'chung_lu'
UNION ALL
SELECT 'smallest component, Erdős–Rényi', '49994',
    min(n)::VARCHAR, count(*)
FROM models WHERE model = 'er'
UNION ALL
SELECT 'average degree on the square', '8.99 to 10.24',
    printf('%.2f to %.2f', min(avg_degree), max(avg_degree)), count(*)
FROM models WHERE ground_space = 'square';
