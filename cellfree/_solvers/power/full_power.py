"""No power control."""

from cellfree._solvers.power.step import Heuristic


class FullPower(Heuristic):
    """Every user sends at its cap, which is where a method starts."""
