"""MMSE the published way: a vectorised Monte Carlo, and the plain normalised fixed point."""

from collections.abc import Callable

import numpy as np

import cellfree
from cellfree._base.arrays import Complexes, Floats
from cellfree._schemes.sample import Sample

BLOCKS_AT_ONCE = 25


def fixed_point(sinr_of: Callable[[Floats], Floats], cap_w: Floats, tolerance: float) -> Floats:
    """eta <- eta / SINR, scaled to the cap, until the SINRs agree. Returns those."""
    power_w = cap_w
    while (sinr := sinr_of(power_w)).max() > sinr.min() * (1 + tolerance):
        power_w = power_w / sinr
        power_w /= (power_w / cap_w).max()
    return sinr


class MonteCarlo:
    """It keeps the estimates of our own sample, so that their drawing is not timed."""

    def __init__(self, network: cellfree.Network) -> None:
        sample = Sample(network)
        self._network, self._error = network, sample.error[..., 0, 0].real
        white = np.concatenate([draws.white for draws in sample.draws()])
        by_user = white[:, sample.pilot].swapaxes(1, 2) * sample.colour[..., 0]
        self._estimates: Complexes = np.ascontiguousarray(by_user.mT)  # (block, ap, antenna, user)

    def local_sinr(self, power_w: Floats) -> Floats:
        """Local MMSE with optimal weights, from the means and variances at each AP."""
        blocks, aps, antennas, users = self._estimates.shape
        unknown = self._error @ power_w + 1
        means, total = np.zeros((aps, users, users), complex), np.zeros((aps, users))
        for first in range(0, blocks, BLOCKS_AT_ONCE):
            h = self._estimates[first : first + BLOCKS_AT_ONCE].swapaxes(0, 1)
            received = (h * power_w) @ h.conj().mT + unknown[:, None, None, None] * np.eye(antennas)
            v = np.linalg.inv(received) @ h
            total += np.einsum("mblk,mblk->mk", v.conj(), received @ v).real / blocks
            means += v.reshape(aps, -1, users).conj().mT @ h.reshape(aps, -1, users) / blocks
        pilots = self._network.pilots
        mu = (means * np.equal.outer(pilots, pilots)).swapaxes(0, 1)
        own = mu[np.arange(users), :, np.arange(users)]
        covariance = (mu * power_w) @ mu.conj().mT
        covariance[:, np.arange(aps), np.arange(aps)] = total.T
        share = power_w * np.vecdot(own, np.linalg.solve(covariance, own[..., None])[..., 0]).real
        return share / (1 - share)

    def centralized_sinr(self, power_w: Floats) -> Floats:
        """MMSE over each user's serving APs, from its mean squared error."""
        blocks, _, antennas, users = self._estimates.shape
        unknown = np.repeat(self._error @ power_w + 1, antennas)
        h = self._estimates.reshape(blocks, -1, users)
        received = (h * power_w) @ h.conj().mT + np.diag(unknown)
        share = np.empty(users)
        for user, mask in enumerate(self._network.active.T):
            (rows,) = np.repeat(mask, antennas).nonzero()
            own = h[:, rows, user]
            v = np.linalg.solve(received[:, rows[:, None], rows], own[..., None])[..., 0]
            share[user] = power_w[user] * np.vecdot(own, v).real.mean()
        return share / (1 - share)
