-- What normalising dropped from each file, the smallest kept share first.
SELECT name, input_vertices, n, n / input_vertices AS share_kept, loops_dropped, repeats_dropped
FROM names JOIN graphs ON graphs.id = graph_id
WHERE input_vertices IS NOT NULL
ORDER BY share_kept, name;
