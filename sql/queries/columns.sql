-- What each column of the networks view means.
SELECT column_name, data_type, comment AS meaning
FROM duckdb_columns()
WHERE table_name = 'networks' AND database_name = current_database()
ORDER BY column_index;
