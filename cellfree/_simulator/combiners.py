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
    gain: Floats | None = None
    """(ap, user) Zero-forcing scales its combiners by these."""

    @property
    def served(self) -> Booleans:
        _, aps, _, users = self.estimates.shape
        return np.ones((aps, users), bool) if self.serving is None else self.serving

    @property
    def unknown_matrices(self) -> Complexes:
        """(ap, antenna, antenna) The covariance of the noise and of the estimation errors."""
        identity = np.eye(self.estimates.shape[2])
        errors = (self.error_covariance * self.power_w[..., None, None]).sum(axis=1)
        noise = identity if self.noise is None else identity * self.noise[:, None, None]
        return errors * (identity if errors.shape[-1] == 1 else 1) + noise


def _maximum_ratio(known: Knowledge) -> Complexes:
    return known.weights[:, None] * known.estimates


def _local_zf(known: Knowledge) -> Complexes:
    assert known.gain is not None
    pilots = known.pilots
    if pilots.ndim == 2:
        pilots = (np.abs(pilots.conj().T @ pilots) > 0.5).argmax(axis=0)
    _, first_users, pilot_of = np.unique(pilots, return_index=True, return_inverse=True)
    y = known.despread[..., first_users]
    nulling = (y @ np.linalg.inv(y.conj().mT @ y))[..., pilot_of]
    # Sequences of one pilot can differ by a phase, which a user's own signal shows.
    unit_gain = nulling / (known.despread.conj() * nulling).sum(axis=2, keepdims=True)
    return (known.weights * known.gain)[:, None] * unit_gain


def _local_mmse(known: Knowledge) -> Complexes:
    """The powers may be (ap, user)."""
    h = known.estimates
    received = (h * known.power_w[..., None, :]) @ h.conj().mT + known.unknown_matrices
    return known.weights[:, None] * np.linalg.solve(received, h)


def _local_partial_mmse(known: Knowledge) -> Complexes:
    return _local_mmse(known._replace(power_w=known.served * known.power_w))


def _centralized_mmse(known: Knowledge, is_partial: bool = False) -> Complexes:
    blocks, _, antennas, users = known.estimates.shape
    combiners = np.zeros_like(known.estimates)
    for mask in np.unique(known.served.T, axis=0):
        (own,) = (mask == known.served.T).all(axis=1).nonzero()
        power_w = known.power_w * known.served[mask].any(axis=0) if is_partial else known.power_w
        # With Z for the unknown part, (H eta H^H + Z)^-1 H = Z^-1 H (eta H^H Z^-1 H + I)^-1.
        unknown, seen = known._replace(power_w=power_w).unknown_matrices, known.estimates[:, mask]
        h, z = (x.reshape(blocks, -1, users) for x in (seen, np.linalg.inv(unknown[mask]) @ seen))
        mixing = (h * power_w).conj().mT @ z + np.eye(users)
        v = z @ np.linalg.solve(mixing, np.eye(users)[:, own])
        combiners[np.ix_(range(blocks), mask, range(antennas), own)] = v.reshape(
            blocks, -1, antennas, len(own)
        )
    return combiners


def _partial_mmse(known: Knowledge) -> Complexes:
    return _centralized_mmse(known, is_partial=True)


def _partial_rzf(known: Knowledge) -> Complexes:
    return _partial_mmse(known._replace(error_covariance=np.zeros_like(known.error_covariance)))


# With each, whether an AP's combiners depend on that AP alone.
COMBINERS: dict[str, tuple[Callable[[Knowledge], Complexes], bool]] = {
    "mr": (_maximum_ratio, True),
    "local-mmse": (_local_mmse, True),
    "centralized-mmse": (_centralized_mmse, False),
    "local-zf": (_local_zf, True),
    "local-partial-mmse": (_local_partial_mmse, True),
    "partial-mmse": (_partial_mmse, False),
    "partial-rzf": (_partial_rzf, False),
}
