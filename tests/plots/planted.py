"""A study whose values are known. Figures read numbers only, so its graphs have no edges."""

from extval_db.plots.save import specification

HOSTILE = [
    "</script><script>window.hacked=1</script>",
    'it\'s "quoted" & <b>bold</b>',
    "[bold]x[/]",
    "=1+1",
    "{{ 7*7 }}",
]
GRID_SIDE = 6
ORDINARY = 60
# Name: heterogeneity, locality, and what differs from `values`.
SPECIAL = {
    "slow": (1.3, 0.05, {"louvain_iterations": "timeout", "maximal_cliques": "timeout"}),
    "hungry": (1.3, 0.25, {"louvain_iterations": "memory"}),
    "broken": (1.3, 0.45, {"louvain_iterations": "error", "maximal_cliques": 5000}),
    "star": (2.5, 0.5, {}),
    "mesh": (-1.8, 0.9, {"louvain_iterations": "timeout"}),
    "far-detours": (-0.8, 0.35, {"distance_locality_uncapped": -3.25}),
    "cell-a": (1.35, 0.92, {"louvain_iterations": 10, "bfs_cost": 400, "bibfs_cost": 100}),
    "cell-b": (1.45, 0.98, {"louvain_iterations": 40, "bfs_cost": 100, "bibfs_cost": 400}),
    **{name: (-0.9, 0.55 + at / 10, {"bibfs_cost": 2}) for at, name in enumerate(HOSTILE)},
}
REAL = ORDINARY + len(SPECIAL)


def values(x, y):
    """Return every column that a figure reads. The search exponent is 0.5 + 0.4 × locality."""
    degeneracy = 3 + round(30 * y)
    return {
        "bibfs_cost": 5000 ** (0.5 + 0.4 * y),
        "bfs_cost": 2000.0,
        "louvain_iterations": 10 + round(20 * y),
        "ifub_hd_bfs": 3 + round(500 * (1 - y)),
        "ifub_4sweep_bfs": 7 + round(400 * (1 - y)),
        "vc_kernel": round(1000 * (1 - y)),
        "maximal_cliques": 1000 + round(5000 * (1 - y)),
        "clique_number": degeneracy,
        "coloring_kernel": round(900 * (1 - y)),
        "degeneracy": degeneracy,
        "weak_closure": 2 + round(10 * y),
        "closure": 40 + round(10 * x),
        "clustering": y * y,
        "degree_locality": y,
        "distance_locality": y,
        "distance_locality_uncapped": y,
        "avg_distance": 5.0,
        "avg_detour": 3.0,
        "diameter": 12,
    }


def plant_models(planter):
    planter.grid(values, GRID_SIDE)
    planter.grid(lambda x, y: values(x, y) | {"ifub_4sweep_bfs": 10}, GRID_SIDE, ground_space="square")
    for degree in (20, 40):
        planter.grid(values, 3 if degree == 20 else 2, target_degree=degree)


def plant_real(planter):
    planter.real(values, ORDINARY, collection="ordinary")
    planter.add(
        {"name": name, "heterogeneity": x, "locality": y} | values(x, y) | changes
        for name, (x, y, changes) in SPECIAL.items()
    )


class Drawn:
    """What a chart shows, read from its Vega-Lite."""

    def __init__(self, chart):
        self.spec = chart if isinstance(chart, dict) else specification(chart)
        self.notes = " ".join(self.spec["title"].get("subtitle", []))
        self.panels = self.spec.get("hconcat") or self.spec.get("concat") or [self.spec]

    def layers(self, panel=0):
        """Return each layer's mark with its rows."""
        whole = self.panels[panel]
        return [
            (layer["mark"], self.spec["datasets"][(layer.get("data") or whole["data"])["name"]])
            for layer in whole.get("layer", [whole])
        ]

    def rows(self, panel=0, having="name"):
        return [row for _, rows in self.layers(panel) for row in rows if having in row]

    def values(self, panel):
        return {row["name"]: row["value"] for row in self.rows(panel, "value")}

    def crosses(self, panel):
        return {row["name"]: row["note"] for row in self.rows(panel, "note")}
