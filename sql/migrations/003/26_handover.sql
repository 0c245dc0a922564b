-- Earlier results have NULL. So those of own measures on twins and model graphs stay stored, but are due again.
ALTER TABLE jobs ADD COLUMN handover VARCHAR;
COMMENT ON COLUMN jobs.handover IS 'The numbering, weights, directions and sides that it got; NULL for the graph as stored';
