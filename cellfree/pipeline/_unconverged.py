"""Telling the user about solves that did not converge."""

import csv
from pathlib import Path


def warning(experiment: str) -> str | None:
    summary = Path(f"results/{experiment}.csv")
    if not summary.exists():
        return None
    with summary.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = list(csv.DictReader(file))
    failed, total = (
        sum(int(row.get(column) or 0) for row in rows) for column in ("unconverged", "realizations")
    )
    if not failed:
        return None
    return (
        f"WARNING: {failed} of {total} solves in experiment {experiment} did not converge. "
        f"They are kept, with converged = False; see {summary}."
    )
