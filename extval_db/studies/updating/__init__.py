"""`update`: do what a study file describes and the catalog lacks."""
