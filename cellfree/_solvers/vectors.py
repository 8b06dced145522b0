"""Reductions for the solvers' inner loops, where a call costs more than its arithmetic."""

from cellfree._arrays import Floats


def largest(vector: Floats) -> float:
    """Several times faster than `vector.max()` on a few dozen users."""
    return vector.item(vector.argmax())


def smallest(vector: Floats) -> float:
    return vector.item(vector.argmin())
