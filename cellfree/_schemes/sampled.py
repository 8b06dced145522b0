"""Moments from the sample, for schemes that only say what their combiners are."""

import copy
from collections.abc import Callable
from typing import Self

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._schemes.moments import BoundKind, CentralMoments, LocalCombiner, Partners, per_norm
from cellfree._schemes.sample import Sample, Spread, Whitened
from cellfree._system_model.estimation import flattened, trace_products
from cellfree._system_model.network import Network

PARTS = 20


class Sampled:
    def __init__(self, network: Network) -> None:
        self._network, self._sample = network, Sample(network)

    def sampling_errors(self, sinr_of: Callable[[Self], Floats]) -> Floats | None:
        def sinr_on(sample: Sample) -> Floats:
            twin = copy.copy(self)
            twin._sample = sample
            return sinr_of(twin)

        return self._sample.errors(sinr_on)


class SampledLocal(Sampled, LocalCombiner):
    """Only active links get moments. Means between different pilots are zero, as in truth."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.partners = Partners.of(network)
        self._served = {ap: row.nonzero()[0] for ap, row in enumerate(network.active) if row.any()}

    def combiners(self, estimates: Complexes, power_w: Floats) -> Complexes:
        """Both are (ap, block, antenna, user), where each AP's errors and noise are white."""
        raise NotImplementedError

    def adapt(self, power_w: Floats) -> Floats:
        aps, users = self._network.gain.shape
        whitened, blocks = Whitened(self._sample, power_w), self._sample.blocks
        squares, outer = np.zeros((aps, users, users)), np.zeros(1, complex)
        coherent = {ap: Spread() for ap in self._served}
        for estimates in whitened.estimates():
            combiners = self.combiners(estimates, power_w)
            outer = outer + whitened.outer_sums(combiners)
            for ap, served in self._served.items():
                gains = combiners[ap][..., served].conj().mT @ estimates[ap]  # (block, k, i)
                parts = np.einsum("bki,bki->ki", gains.view(np.float64), gains.view(np.float64))
                squares[ap, served] += parts[:, ::2] + parts[:, 1::2]
                coherent[ap].add(
                    gains[:, np.arange(len(served))[:, None], self.partners.users[served]]
                )

        self._variances = squares / blocks
        self._means = np.zeros((*self.partners.users.shape, aps), complex)
        for ap, served in self._served.items():
            is_partner = self.partners.product[served] > 0
            self._means[served, :, ap] = coherent[ap].mean * is_partner
            place = ap, served[:, None], self.partners.users[served]
            self._variances[place] = np.where(
                is_partner, coherent[ap].variance, self._variances[place]
            )
        covariances = whitened.unwhitened(outer / blocks)
        self._variances += flattened(covariances) @ flattened(self._sample.error).mT
        self._norms = np.linalg.trace(covariances).real.T
        return (self._variances @ power_w).T + self._norms

    def means(self, users: slice) -> Complexes:
        return self._means[users]

    def slopes(self, emphasis: Floats) -> tuple[Floats, Floats]:
        return np.einsum("km,mki->ki", emphasis, self._variances), np.vecdot(emphasis, self._norms)

    def norms(self) -> Floats:
        return self._norms

    def spreads(self) -> Floats:
        return per_norm(self._variances, self._norms.T[..., None])


class SampledCentral(Sampled):
    bound_kind: BoundKind
    """Whether it is the best uplink receiver."""

    def combiners(self, estimates: Complexes, power_w: Floats) -> Complexes:
        """Both are (block, antenna of any AP, user), where each AP's errors and noise are white."""
        raise NotImplementedError

    def moments(self, power_w: Floats, noise: Floats | None = None) -> CentralMoments:
        """Of the combiners for these powers, and for this noise at each AP in place of 1."""
        whitened = Whitened(self._sample, power_w, noise)
        users, blocks = len(power_w), self._sample.blocks
        squares, outer = np.zeros((users, users)), np.zeros(1, complex)
        own, own_by_part = Spread(), np.zeros((min(PARTS, blocks), users))
        for estimates in whitened.estimates():
            aps, chunk, antennas, _ = estimates.shape
            h = estimates.swapaxes(0, 1).reshape(chunk, -1, users)
            v = self.combiners(h, power_w)
            gains = v.conj().mT @ h
            own_gains = gains.diagonal(axis1=1, axis2=2)
            squares += (gains.real**2 + gains.imag**2).sum(axis=0)
            np.add.at(own_by_part, (own.blocks + np.arange(chunk)) % PARTS, own_gains.real)
            own.add(own_gains)
            outer = outer + whitened.outer_sums(v.reshape(chunk, aps, antennas, -1).swapaxes(0, 1))

        interference, covariances = squares / blocks, whitened.unwhitened(outer / blocks)
        np.fill_diagonal(interference, own.variance)
        interference += trace_products(covariances, self._sample.error)
        return CentralMoments(
            own.mean.real,
            interference.clip(min=0),
            np.linalg.trace(covariances).real,
            own_by_part / np.bincount(np.arange(blocks) % PARTS)[:, None],
        )
