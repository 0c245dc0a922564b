"""A catalog whose values are known: louvain_iterations is 10 + 20 × locality, except on the network `odd`."""

MARKUP = "[bold]x[/] [/i] it's \x1b[31m"
# Name: kind, heterogeneity, locality, iterations.
NETWORKS = {
    "wheel": ("real", -0.5, 0.9, 28),
    "odd": ("real", 1.0, 0.1, 1200),
    MARKUP: ("real", 0.5, 0.5, 20),
    "slow": ("real", 0.7, 0.8, None),
    "tree": ("real", 0.2, None, 5),
    "mesh": ("real", -1.8, 0.3, 16),
    **{f"net-{i:02}": ("real", -0.85 + (i * 7 % 20) / 10, i / 20, 10 + i) for i in range(20)},
    **{f"girg-{x}-{y}": ("model", x / 2 - 1, y / 10, 10 + 2 * y) for x in range(6) for y in range(11)},
    "wheel-twin": ("twin", -0.48, 0.88, 77),
}


def plant(catalog):
    spokes, rim = [(0, v) for v in range(1, 41)], [(v, v % 40 + 1) for v in range(1, 41)]
    catalog.add(spokes + rim, "wheel")
    catalog.sql("DELETE FROM names; DELETE FROM stored_networks", write=True)
    rows = [
        dict(zip(("id", "name", "kind", "x", "y", "cost"), (id, name, *values), strict=True))
        for id, (name, values) in enumerate(NETWORKS.items(), 1)
    ]
    catalog.sql(
        "CREATE TABLE planted AS SELECT unnest(rows, recursive := true) FROM (SELECT ? AS rows)", [rows], write=True
    )
    catalog.sql(
        """
        INSERT INTO graphs (id, hash, n, m, max_degree, degree_digest, compared)
        SELECT id, md5(name), 1000 + id, if(name = 'odd', 40000, 5000), 30, '', true FROM planted WHERE id > 1;
        INSERT INTO stored_networks BY NAME SELECT id AS network_id, id AS graph_id, hash AS network_hash FROM graphs;
        INSERT INTO names BY NAME
        SELECT id, id AS graph_id, id AS network_id, now() AS added_at, name, kind,
            if(kind = 'real', '/data/' || id, NULL) AS source,
            if(name LIKE 'net-0%', 'early', NULL) AS collection, if(kind = 'model', 'girg', NULL) AS model,
            if(kind = 'model', 'torus', NULL) AS ground_space, if(kind = 'model', 10, NULL) AS target_degree,
            if(kind = 'model', id, NULL) AS beta,
            if(kind = 'twin', (SELECT hash FROM graphs WHERE id = 1), NULL) AS twin_of
        FROM planted;
        INSERT INTO tags SELECT id, 'road', id FROM planted WHERE name IN ('mesh', 'net-03', 'net-15');
        INSERT INTO jobs BY NAME
        SELECT id AS graph_id, measures.name AS measure, signature, 1 AS version, '{}' AS parameters,
            CASE WHEN measure = 'louvain' AND cost IS NULL THEN 'timeout' ELSE 'ok' END AS status,
            if(status = 'timeout', 'over 60 s', NULL) AS message,
            MAP {'louvain_iterations': cost} AS counts, MAP {'heterogeneity': x, 'locality': y} AS reals,
            '' AS host, '' AS release, now() AS finished_at
        FROM planted, measures
        WHERE regexp_matches(definition, '"name": "(heterogeneity|locality|louvain_iterations)", "type"');
        INSERT INTO twin_fits BY NAME
        SELECT 1 AS graph_id, 1 AS network_id, 'degrees' AS variant, 1 AS seed, 'ok' AS status,
            md5('wheel-twin') AS twin_hash, true AS reached;
        DROP TABLE planted;
        UPDATE graphs SET n = 1000, m = 5000 WHERE id = 1;
        """,
        write=True,
    )
