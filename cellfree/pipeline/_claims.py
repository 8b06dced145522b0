"""results/claims.md: which of the paper's claims the results bear out."""

import math
from collections.abc import Sequence

from cellfree._base.atomic import write_text
from cellfree._study.claims import CLAIMS, FOLLOW_UPS, Claim, Datasets
from cellfree._study.metrics import LEAST_RESAMPLED, Estimate
from cellfree._study.results import open_without_stored
from cellfree.pipeline._task import Task, result_path

_METHOD = f"""\
Intervals are 95% bootstrap intervals over realizations. A claim holds if its whole interval lies
in the stated range, and does not hold if none of it does. Otherwise, or with fewer than
{LEAST_RESAMPLED} realizations, it is inconclusive."""


def run(task: Task, outputs: tuple[str, ...]) -> None:
    results = {
        name: open_without_stored(result_path(task, path))
        for name, path in task["datasets"].items()
    }
    sections = [
        "# The paper's claims",
        _METHOD,
        _table(CLAIMS, results),
        "## The power cap",
        _table(FOLLOW_UPS, results),
    ]
    write_text(outputs[0], "\n\n".join(sections) + "\n")


def _table(claims: Sequence[Claim], results: Datasets) -> str:
    rows = [("claim", "quantity", "holds if", "measured [interval]", "verdict"), ("---",) * 5]
    for claim in claims:
        estimate, verdict = claim.judge(results)
        low, high = claim.holds_within
        allowed = f"above {low:g}" if math.isinf(high) else f"{low:g} to {high:g}"
        rows.append((claim.statement, claim.quantity, allowed, _measured(estimate), verdict))
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _measured(estimate: Estimate | None) -> str:
    if estimate is None:
        return ""
    interval = "" if math.isnan(estimate.low) else f" [{estimate.low:.3g}, {estimate.high:.3g}]"
    return f"{estimate.value:.3g}{interval}"
