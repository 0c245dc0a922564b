"""The real networks that come with extval."""

import csv
from importlib import resources
from pathlib import Path

from extval_db.intake.files import InputFile
from extval_db.intake.filing import Filing

IN_A_PACK = "starter:"  # stands for their folder


def starter_folder() -> Path:
    return Path(str(resources.files("extval_db.data"))) / "networks"


def starter_files() -> list[InputFile]:
    with (starter_folder() / "credits.csv").open(encoding="utf-8", newline="") as credits:
        rows = list(csv.DictReader(credits))
    return [InputFile(starter_folder() / f"{row['name']}.txt.gz", filing=_filing(row)) for row in rows]


def _filing(credit: dict[str, str]) -> Filing:
    metadata = {key: value for key, value in credit.items() if key != "name"}
    return Filing(credit["name"], "starter", [credit["domain"]], metadata=metadata)
