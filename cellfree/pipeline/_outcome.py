"""What to tell the user about a study's results: flagged solves, and outdated files."""

import csv
from collections.abc import Collection, Iterator

from cellfree._settings.of_experiments import FORMATS
from cellfree.pipeline._places import Places
from cellfree.pipeline._stamps import is_superseded, receipt_path

# Listed here because the claims themselves need xarray, which would slow every start.
CLAIM_EXPERIMENTS = ("runtime", "cdf", "antennas", "power-cap")
NUMBERS, LATEX_SUMMARY = "results/{}.figure.csv", "results/{}.tex"
FILES_OF_STAGE = {
    "aggregate": ("results/{}.nc", "results/{}.csv"),
    "figure": (*(f"figures/{{}}.{suffix}" for suffix in FORMATS), NUMBERS, LATEX_SUMMARY),
    "table": ("results/{}.table.csv", "results/{}.table.tex"),
    "claims": ("results/claims.md",),
}
FLAGGED = {
    "unconverged": "did not converge. They are kept, with converged = False",
    "infeasible": "cannot meet their targets. They are kept, with feasible = False",
}


def flagged(places: Places, experiment: str) -> Iterator[str]:
    summary = f"results/{experiment}.csv"
    if not (path := places.of_result(summary)).exists():
        return
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = list(csv.DictReader(file))

    def total(column: str) -> int:
        return sum(int(row.get(column) or 0) for row in rows)

    for column, words in FLAGGED.items():
        if total(column):
            yield (
                f"WARNING: {total(column)} of {total('realizations')} solves in experiment "
                f"{experiment} {words}; see {places.prefix}{summary}."
            )


def outdated(places: Places) -> list[str]:
    """A line that names the files which the config of the latest start would make anew."""
    files = []
    for stage, experiment, file in _made_files(places):
        sources = CLAIM_EXPERIMENTS if stage == "claims" else [experiment]
        datasets = [receipt_path("aggregate", name) for name in sources]
        own = receipt_path(stage, experiment) if experiment else receipt_path(stage)
        if any(is_superseded(places, file, receipt) for receipt in (own, *datasets)):
            files.append(places.prefix + file)
    return _warning("they were made with an earlier config or code", files)


def left_behind(places: Places, wanted: Collection[str]) -> list[str]:
    """A line that names the files which an experiment has left behind, as when it is renamed."""
    leftovers = [
        places.prefix + file
        for _, experiment, file in _made_files(places)
        if experiment and file not in wanted
    ]
    return _warning("no experiment of this config makes them", leftovers)


def _warning(cause: str, files: list[str]) -> list[str]:
    return [f"WARNING: These files are outdated, as {cause}: {', '.join(files)}"] if files else []


def _made_files(places: Places) -> Iterator[tuple[str, str, str]]:
    """The stage, experiment and path of each file that a job has made, and that is still there."""
    for receipt in sorted(places.of_result("results/stamps").glob("*.txt")):
        stage, _, experiment = receipt.stem.partition(".")
        for pattern in FILES_OF_STAGE.get(stage, ()):
            if places.of_result(file := pattern.format(experiment)).exists():
                yield stage, experiment, file
