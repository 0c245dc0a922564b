"""Migrations, views and named queries, as .sql files."""
