"""One module for each family of figures. Each imports Altair within its functions, so that listing them is quick."""
