"""Run the named benchmarks, or all. Exits with 1 if a value is wrong; a missed speed target is only shown."""

import importlib
import sys

from benchmarks.support import set_up, wrong_values

PARTS = (
    "measures",
    "pipeline",
    "hard",
    "generation",
    "reading",
    "headline",
    "study",
    "large",
    "growth",
    "huge",
    "checking",
    "startup",
    "timing",
    "process_trees",
    "first_run",
    "tui",
    "truths",
    "verdicts",
    "questions",
    "comparing",
    "copies",
    "twins",
    "ladder",
    "hunting",
    "weighted",
)

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"Unknown benchmark {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
set_up()
for part in sys.argv[1:] or PARTS:
    importlib.import_module(f"benchmarks.{part}").main()
print(*wrong_values, f"{len(wrong_values)} wrong values", sep="\n")
sys.exit(bool(wrong_values))
