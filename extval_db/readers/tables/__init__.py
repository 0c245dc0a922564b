"""How a table is understood: by ordered lists of rules, each with its reason and an example (see `rules`).

1. `punctuation` drops the brackets and arrows that every row has, and `dialects` finds the separator.
2. `table` tells the shape: `lists` of neighbours, a matrix (`matrix_layout`), or one edge a row.
3. `layout` finds the titles and the header above the edges.
4. `ends` chooses the two columns, or refuses if another pair has a better claim.
5. `cleaning` drops the rows that are no edges.
6. `doubts` refuses what only looks like a list of edges, unless the user has named the columns.
"""
