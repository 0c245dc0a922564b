CREATE TABLE settings (
    key VARCHAR NOT NULL,
    value VARCHAR NOT NULL
);
COMMENT ON TABLE settings IS 'Bookkeeping, such as the digest of the definitions that the views were built from';
COMMENT ON COLUMN settings.key IS 'Name of the setting';
COMMENT ON COLUMN settings.value IS 'Its value';

CREATE TABLE graphs (
    id INTEGER NOT NULL,
    hash VARCHAR NOT NULL,
    n BIGINT NOT NULL,
    m BIGINT NOT NULL,
    max_degree BIGINT NOT NULL,
    degree_digest VARCHAR NOT NULL,
    duplicate_of INTEGER,
    compared BOOLEAN NOT NULL
);
COMMENT ON TABLE graphs IS 'One row per distinct normalised graph';
COMMENT ON COLUMN graphs.id IS 'Number of the graph in this catalog';
COMMENT ON COLUMN graphs.hash IS 'Content hash, the same in every catalog';
COMMENT ON COLUMN graphs.n IS 'Vertices';
COMMENT ON COLUMN graphs.m IS 'Edges';
COMMENT ON COLUMN graphs.max_degree IS 'Largest degree';
COMMENT ON COLUMN graphs.degree_digest IS 'Hash of the degree distribution, equal for isomorphic graphs';
COMMENT ON COLUMN graphs.duplicate_of IS 'id of an earlier isomorphic graph';
COMMENT ON COLUMN graphs.compared IS 'False while the search for an isomorphic graph is still due';

-- Plain rows, so that any DuckDB client reads them. Sorted, they pack into about 2.4 bytes an edge.
CREATE TABLE edges (
    graph_id INTEGER NOT NULL,
    source INTEGER NOT NULL,
    target INTEGER NOT NULL
);
COMMENT ON TABLE edges IS 'Each edge of each graph, once';
COMMENT ON COLUMN edges.graph_id IS 'graphs.id';
COMMENT ON COLUMN edges.source IS 'The lower vertex number, counted from 0';
COMMENT ON COLUMN edges.target IS 'The higher vertex number';

CREATE TABLE names (
    id INTEGER NOT NULL,
    graph_id INTEGER NOT NULL,
    added_at TIMESTAMP NOT NULL,
    name VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    source VARCHAR,
    collection VARCHAR,
    file_digest VARCHAR,
    input_format VARCHAR,
    input_vertices BIGINT,
    input_edges BIGINT,
    loops_dropped BIGINT,
    repeats_dropped BIGINT,
    model VARCHAR,
    target_n BIGINT,
    target_degree DOUBLE,
    beta DOUBLE,
    temperature DOUBLE,
    dimension INTEGER,
    ground_space VARCHAR,
    seed BIGINT,
    twin_of VARCHAR
);
COMMENT ON TABLE names IS 'Where each graph came from. Its first row names it in the views; later rows are aliases';
COMMENT ON COLUMN names.id IS 'Number of this row';
COMMENT ON COLUMN names.graph_id IS 'graphs.id';
COMMENT ON COLUMN names.added_at IS 'When it was added (UTC)';
COMMENT ON COLUMN names.name IS 'Name, unique in the catalog';
COMMENT ON COLUMN names.kind IS 'real, model or twin';
COMMENT ON COLUMN names.source IS 'File or URL that it was read from';
COMMENT ON COLUMN names.collection IS 'Collection that it belongs to';
COMMENT ON COLUMN names.file_digest IS 'Hash of the file and the read options, so that an unchanged file is not parsed again';
COMMENT ON COLUMN names.input_format IS 'Format that the file was read as';
COMMENT ON COLUMN names.input_vertices IS 'Vertices before taking the largest component';
COMMENT ON COLUMN names.input_edges IS 'Distinct edges before taking the largest component';
COMMENT ON COLUMN names.loops_dropped IS 'Self-loops in the input';
COMMENT ON COLUMN names.repeats_dropped IS 'Repeated or reversed edges in the input';
COMMENT ON COLUMN names.model IS 'er, chung_lu or girg';
COMMENT ON COLUMN names.target_n IS 'Vertices that the model was asked for';
COMMENT ON COLUMN names.target_degree IS 'Average degree that the model was asked for';
COMMENT ON COLUMN names.beta IS 'Power-law exponent of the weights';
COMMENT ON COLUMN names.temperature IS 'GIRG temperature';
COMMENT ON COLUMN names.dimension IS 'Dimension of the GIRG ground space';
COMMENT ON COLUMN names.ground_space IS 'torus or square';
COMMENT ON COLUMN names.seed IS 'Seed of the generator';
COMMENT ON COLUMN names.twin_of IS 'Hash of the real network that a twin was fitted to';

CREATE TABLE labels (
    name_id INTEGER NOT NULL,
    vertex INTEGER NOT NULL,
    number BIGINT,
    text VARCHAR
);
COMMENT ON TABLE labels IS 'Original vertex labels. A name without rows here has the labels 0..n-1';
COMMENT ON COLUMN labels.name_id IS 'names.id';
COMMENT ON COLUMN labels.vertex IS 'Vertex number, as in edges';
COMMENT ON COLUMN labels.number IS 'The label, if all of them are 64-bit integers';
COMMENT ON COLUMN labels.text IS 'The label otherwise';

CREATE TABLE tags (
    graph_id INTEGER NOT NULL,
    tag VARCHAR NOT NULL
);
COMMENT ON TABLE tags IS 'Free tags on graphs';
COMMENT ON COLUMN tags.graph_id IS 'graphs.id';
COMMENT ON COLUMN tags.tag IS 'The tag; synthetic takes a network out of the study set';
