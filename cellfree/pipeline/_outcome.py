"""Telling the user about solves that did not converge or were infeasible."""

import csv
from collections.abc import Iterator
from pathlib import Path

FLAGGED = {
    "unconverged": "did not converge. They are kept, with converged = False",
    "infeasible": "cannot meet their targets. They are kept, with feasible = False",
}


def warnings_of(experiment: str, summary: Path, shown_as: str) -> Iterator[str]:
    if not summary.exists():
        return
    with summary.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = list(csv.DictReader(file))
    counts = {
        name: sum(int(row.get(name) or 0) for row in rows) for name in (*FLAGGED, "realizations")
    }
    for column, words in FLAGGED.items():
        if counts[column]:
            yield (
                f"WARNING: {counts[column]} of {counts['realizations']} solves in experiment "
                f"{experiment} {words}; see {shown_as}."
            )
