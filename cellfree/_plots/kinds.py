"""The values of an experiment's `figure` key. This loads no plotting library."""

from typing import NamedTuple


class Kind(NamedTuple):
    draw: str
    """A function of the figure, the results and the setting on the x axis, if it has one."""
    usual_x: str | None = None
    """None if no setting runs along the x axis."""
    is_timed: bool = False
    """Its solves run with no other job beside them."""


KINDS = {
    "antennas": Kind("cellfree._plots.sweeps:min_se", "antennas"),
    "cdf": Kind("cellfree._plots.samples:cdf"),
    "comparison": Kind("cellfree._plots.samples:comparison"),
    "convergence": Kind("cellfree._plots.samples:convergence"),
    "gap": Kind("cellfree._plots.sweeps:gap", "tau"),
    "runtime": Kind("cellfree._plots.sweeps:runtime", "aps", is_timed=True),
    "scaling": Kind("cellfree._plots.sweeps:scaling", "aps", is_timed=True),
    "sweep": Kind("cellfree._plots.sweeps:min_se", "aps"),
    "validation": Kind("cellfree._plots.samples:validation"),
}
