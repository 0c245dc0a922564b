-- The paper's median errors of weighted sampling with k = 400; `extval estimators` supplies the runs.
WITH paper(name, error) AS (
    VALUES
        ('crack', '0.44%'), ('inlet', '0.38%'), ('socfb-Columbia2', '0.33%'), ('ca-HepPh', '0.21%'),
        ('sinc15', '0.43%'), ('fd15', '0.37%'), ('escorts', '0.29%'), ('air03', '0.21%')
)
SELECT
    'median sampling error, ' || name AS claim,
    any_value(error) AS paper,
    printf('%.2f%%', 100 * median(relative_error)) AS here,
    count(*) AS count
FROM estimator_errors LEFT JOIN paper USING (name)
WHERE method = 'weighted' AND samples = 400
GROUP BY name
ORDER BY name;
