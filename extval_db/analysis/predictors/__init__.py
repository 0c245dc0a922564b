"""Predictors: from known graphs to the expected value of another. Each module here with a `PREDICTOR` adds one."""
