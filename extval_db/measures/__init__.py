"""Properties and algorithm costs. Each module here that has a `MEASURES` tuple adds them to the registry."""
