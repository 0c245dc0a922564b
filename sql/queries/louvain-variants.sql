-- How often the published Louvain count differs from the textbook's.
SELECT kind, count(*) AS networks, avg((louvain_iterations != louvain_iterations_standard)::INTEGER) AS share_differing
FROM networks
WHERE louvain_iterations IS NOT NULL AND louvain_iterations_standard IS NOT NULL
GROUP BY kind
ORDER BY kind;
