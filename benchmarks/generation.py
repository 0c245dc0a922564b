"""GIRGs over the paper's grid, beside girg-sampling. Only extval's time includes taking the largest component."""

from typing import Any

from benchmarks.support import cpu_seconds, show
from extval_db.models import Recipe, preset


def _girg_sampling(recipe: Any) -> int:
    from girg_sampling import girgs

    alpha = 1 / recipe.temperature if recipe.temperature else float("inf")
    weights = [v ** (-1 / (recipe.beta - 1)) for v in range(1, recipe.n + 1)]
    positions = girgs.generatePositions(recipe.n, 2, seed=1, parallel=False)
    scale = girgs.scaleWeights(weights, recipe.degree, 2, alpha)
    return len(girgs.generateEdges([scale * weight for weight in weights], positions, alpha, seed=1))


def main() -> None:
    Recipe("girg", 1000, 10, beta=3, temperature=0.5).sample()
    grid = [recipe for recipe in preset("paper", seeds=1) if recipe.ground_space == "torus"]
    large = [Recipe("girg", 1_000_000, 10, beta=beta, temperature=t) for beta, t in [(2.1, 0), (3, 0.7), (25, 0.9999)]]
    ours = {recipe: cpu_seconds(recipe.sample)[0] for recipe in grid + large}
    try:
        theirs = {recipe: cpu_seconds(_girg_sampling, recipe)[0] for recipe in grid}
    except ImportError:
        print("girg-sampling is not installed.")
    else:
        gains = [theirs[recipe] / ours[recipe] for recipe in grid]
        means = {
            "extval": sum(ours[recipe] for recipe in grid) / len(grid),
            "girg-sampling": sum(theirs.values()) / len(grid),
        }
        show(
            f"Mean CPU seconds of {len(grid)} GIRGs, n = 50,000",
            [means | {"least gain": min(gains), "most gain": max(gains)}],
        )
    rows = []
    for recipe in large:
        small = ours[Recipe("girg", 50_000, 10, beta=recipe.beta, temperature=recipe.temperature)]
        rows.append(
            {
                "beta": recipe.beta,
                "T": recipe.temperature,
                "50,000": small,
                "1,000,000": ours[recipe],
                "factor": ours[recipe] / small,
            }
        )
    show("Twenty times the vertices", rows)
