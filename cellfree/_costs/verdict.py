"""Refusing work that cannot fit, and announcing work that is long."""

import warnings

from cellfree._base.errors import CostWarning
from cellfree._base.limits import memory_bytes
from cellfree._base.progress import duration
from cellfree._costs.model import Cost

LONG_S = 60
# Any machine has this much, so there is no need to ask.
SURELY_FITS_BYTES = 2e8


def check_fits(cost: Cost) -> None:
    if cost.bytes > SURELY_FITS_BYTES and cost.bytes > (available := memory_bytes()):
        raise ValueError(
            f"this needs about {cost.bytes / 1e9:,.1f} GB of memory, and there are "
            f"{available / 1e9:,.1f} GB; the cause is {cost.memory_cause or cost.cause}"
        )


def if_long(cost: Cost, count: int = 1, beyond_s: float = LONG_S) -> list[str]:
    if cost.seconds * count < beyond_s:
        return []
    repeats = f"{count:,} realizations of " if count > 1 else ""
    return [f"expect about {duration(cost.seconds * count)} on one core, for {repeats}{cost.cause}"]


def announce(cost: Cost) -> None:
    check_fits(cost)
    for message in if_long(cost):
        warnings.warn(message, CostWarning, stacklevel=3)
