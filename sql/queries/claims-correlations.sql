-- The paper's claims on Spearman correlations among real networks.
WITH claims(position, x, y, many_cliques, paper) AS (
    VALUES
        (1, 'cliques', 'locality', false, 'strongly negative'),
        (2, 'cliques', 'heterogeneity', false, 'weakly positive'),
        (3, 'cliques', 'closure', false, 'about none'),
        (4, 'cliques', 'degeneracy', false, 'slightly negative'),
        (5, 'cliques', 'weak closure', false, 'slightly negative'),
        (6, 'gap', 'locality', false, '0.10'),
        (7, 'cliques', 'degeneracy', true, 'strongly positive'),
        (8, 'cliques', 'weak closure', true, 'strongly positive'),
        (9, 'cliques', 'closure', true, 'slight'),
        (10, 'degeneracy', 'weak closure', true, 'almost 1'),
        (11, 'gap', 'locality', true, '0.24')
),
study AS (
    SELECT
        maximal_cliques > m AS many_cliques,
        MAP {
            'cliques': cliques_relative, 'locality': locality, 'heterogeneity': heterogeneity, 'closure': closure,
            'degeneracy': degeneracy, 'weak closure': weak_closure,
            'gap': (degeneracy - (weak_closure - 1)) / degeneracy
        } AS value
    FROM networks WHERE in_study
),
pairs AS (
    SELECT position, value[x] AS a, value[y] AS b FROM claims JOIN study USING (many_cliques)
    WHERE value[x] IS NOT NULL AND value[y] IS NOT NULL
),
-- Tied values share the mean of their ranks.
ranked AS (
    SELECT
        position,
        rank() OVER (PARTITION BY position ORDER BY a) + (count(*) OVER (PARTITION BY position, a) - 1) / 2 AS a_rank,
        rank() OVER (PARTITION BY position ORDER BY b) + (count(*) OVER (PARTITION BY position, b) - 1) / 2 AS b_rank
    FROM pairs
)
SELECT
    x || ' and ' || y || if(many_cliques, ', more than m cliques', ', at most m cliques') AS claim,
    paper,
    printf('%.2f', corr(a_rank, b_rank)) AS here,
    count(a_rank) AS count
FROM claims LEFT JOIN ranked USING (position)
GROUP BY position, claim, paper
ORDER BY position;
