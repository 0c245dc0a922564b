ALTER TABLE twin_fits ADD COLUMN reciprocity_error DOUBLE;
COMMENT ON COLUMN twin_fits.reciprocity_error IS 'Reciprocity of the twin, less that of the real network; NULL if that is undirected';
