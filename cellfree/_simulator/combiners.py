"""Each receiver's combining vectors, straight from their definitions."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Booleans, Complexes, Floats


class Knowledge(NamedTuple):
    estimates: Complexes
    """(block, ap, antenna, user)"""
    unknown: Complexes
    """(ap, n, n) The covariance of the noise and of all that comes through estimation errors."""
    power_w: Floats
    weights: Floats
    serving: Booleans | None

    @property
    def unknown_matrices(self) -> Complexes:
        antennas = self.estimates.shape[2]
        return self.unknown * (np.eye(antennas) if self.unknown.shape[-1] == 1 else 1)


def _maximum_ratio(known: Knowledge) -> Complexes:
    return known.weights[:, None] * known.estimates


def _local_mmse(known: Knowledge) -> Complexes:
    h = known.estimates
    received = (h * known.power_w) @ h.conj().mT + known.unknown_matrices
    return known.weights[:, None] * np.linalg.solve(received, h)


def _centralized_mmse(known: Knowledge) -> Complexes:
    blocks, aps, antennas, users = known.estimates.shape
    serving = np.ones((aps, users), bool) if known.serving is None else known.serving
    # With Z for the unknown part, (H eta H^H + Z)^-1 H = Z^-1 H (eta H^H Z^-1 H + I)^-1.
    cleaned = np.linalg.inv(known.unknown_matrices) @ known.estimates
    combiners = np.zeros_like(cleaned)
    for mask in np.unique(serving.T, axis=0):
        h, z = (side[:, mask].reshape(blocks, -1, users) for side in (known.estimates, cleaned))
        (served,) = (mask == serving.T).all(axis=1).nonzero()
        mixing = (h * known.power_w).conj().mT @ z + np.eye(users)
        v = z @ np.linalg.solve(mixing, np.eye(users)[:, served])
        combiners[np.ix_(range(blocks), mask, range(antennas), served)] = v.reshape(
            blocks, -1, antennas, len(served)
        )
    return combiners


# With each, whether an AP's combiners depend on that AP alone.
COMBINERS: dict[str, tuple[Callable[[Knowledge], Complexes], bool]] = {
    "mr": (_maximum_ratio, True),
    "local-mmse": (_local_mmse, True),
    "centralized-mmse": (_centralized_mmse, False),
}
