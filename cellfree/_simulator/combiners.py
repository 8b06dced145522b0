"""Each receiver's combining vectors, straight from their definitions."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Booleans, Complexes, Floats
from cellfree._system_model.pilots import Pilots


class Knowledge(NamedTuple):
    estimates: Complexes
    """(block, ap, antenna, user)"""
    despread: Complexes
    """Likewise, what each AP received on each user's pilot."""
    error_covariance: Complexes
    """(ap, user, n, n), where n = 1 stands for a multiple of the identity."""
    pilots: Pilots
    power_w: Floats
    weights: Floats
    serving: Booleans | None
    noise: Floats | None = None
    """(ap,) The noise that the combiners assume, if it is not 1."""

    @property
    def unknown_matrices(self) -> Complexes:
        """(ap, antenna, antenna) The covariance of the noise and of the estimation errors."""
        identity = np.eye(self.estimates.shape[2])
        errors = np.einsum("miab,i->mab", self.error_covariance, self.power_w)
        noise = identity if self.noise is None else identity * self.noise[:, None, None]
        return errors * (identity if errors.shape[-1] == 1 else 1) + noise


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
