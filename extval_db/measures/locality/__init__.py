"""How local the edges are: triangles and detours."""
