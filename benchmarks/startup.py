"""The quick commands, on a catalog of 5,000 measured networks."""

import statistics

from benchmarks.support import extval, scratch_catalog, show

_COMMANDS = [
    ["--help"],
    ["sql", "SELECT kind, avg(locality) FROM networks GROUP BY kind"],
    ["list"],
    ["status"],
    ["run"],
]


def main() -> None:
    with scratch_catalog() as catalog:
        catalog.generate("er", n=40, degree=4, seed=range(5000))
        catalog.run()
        rows = [
            {"command": command[0], "seconds": statistics.median(extval(catalog, *command).clock for _ in range(5))}
            for command in _COMMANDS
        ]
    show("Seconds by the clock, median of five", rows)
