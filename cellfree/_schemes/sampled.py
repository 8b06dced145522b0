"""Moments from the sample, for schemes that only say what their combiners are."""

import copy
from collections.abc import Callable
from typing import Self

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._schemes.moments import (
    BoundKind,
    CentralMoments,
    ErgodicMoments,
    Partners,
    StoredLocal,
)
from cellfree._schemes.sample import Draws, Sample, Whitened, by_link, unknown_covariance
from cellfree._system_model.estimation import flattened, trace_products
from cellfree._system_model.network import Network

PARTS = 20


class Sampled:
    def __init__(self, network: Network) -> None:
        self._network, self.sample = network, Sample(network)

    def whitened(self, power_w: Floats, noise: Floats | None = None) -> Whitened:
        """The coordinates of `combiners` for one pass. By default, all errors are white in them."""
        return Whitened(self.sample, power_w, noise)

    def on(self, sample: Sample) -> Self:
        twin = copy.copy(self)
        twin.sample = sample
        return twin

    def sampling_errors(self, sinr_of: Callable[[Self], Floats]) -> Floats | None:
        return self.sample.errors(lambda other: sinr_of(self.on(other)))


class SampledLocal(Sampled, StoredLocal):
    """Only active links get moments. Means between different pilots are zero, as in truth."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.partners = Partners.of(network)
        self._served = {ap: row.nonzero()[0] for ap, row in enumerate(network.active) if row.any()}

    def combiners(self, estimates: Complexes, power_w: Floats, draws: Draws) -> Complexes:
        """They and the estimates are (ap, block, antenna, user)."""
        raise NotImplementedError

    def adapt(self, power_w: Floats) -> Floats:
        self.measure(power_w)
        return super().adapt(power_w)

    def measure(self, power_w: Floats) -> None:
        aps, users = self._network.gain.shape
        whitened, blocks = self.whitened(power_w), self.sample.blocks
        squares, outer = np.zeros((aps, users, users)), np.zeros(1)
        coherent = {ap: Spread() for ap in self._served}
        for draws in self.sample.draws():
            estimates = np.ascontiguousarray(whitened.estimates(draws).transpose(2, 0, 3, 1))
            combiners = self.combiners(estimates, power_w, draws)
            by_user = np.ascontiguousarray(combiners.transpose(1, 3, 0, 2))
            outer = outer + whitened.outer_sums(by_user)
            for ap, served in self._served.items():
                gains = combiners[ap][..., served].conj().mT @ estimates[ap]  # (block, k, i)
                squares[ap, served] += _sum_of_squares(gains)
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
        self._variances += flattened(covariances) @ flattened(self.sample.error).mT
        self._norms = np.linalg.trace(covariances).real.T


class SampledCentral(Sampled):
    bound_kind: BoundKind = "none"
    """Whether it is the best uplink receiver."""

    def combiners(self, estimates: Complexes, power_w: Floats) -> Complexes:
        """They and the estimates are (block, user, ap, antenna)."""
        raise NotImplementedError

    def moments(self, power_w: Floats, noise: Floats | None = None) -> CentralMoments:
        """Of the combiners for these powers, and for this noise at each AP in place of 1."""
        whitened, blocks = self.whitened(power_w, noise), self.sample.blocks
        own, own_parts = Spread(), Parts(blocks, len(power_w))
        squares, outer = np.zeros(1), np.zeros(1)
        for draws in self.sample.draws():
            combiners, gains = self.combined(whitened, draws, power_w)
            own.add(own_gains := gains.diagonal(axis1=1, axis2=2))
            own_parts.add(own_gains.real)
            squares = squares + _sum_of_squares(gains)
            outer = outer + whitened.outer_sums(combiners)

        interference, covariances = squares / blocks, whitened.unwhitened(outer / blocks)
        np.fill_diagonal(interference, own.variance)
        interference += trace_products(covariances, self.sample.error)
        norms = np.linalg.trace(covariances).real
        return CentralMoments(own.mean.real, interference.clip(min=0), norms, own_parts.means)

    def ergodic_moments(self, power_w: Floats) -> ErgodicMoments:
        whitened, users, blocks = self.whitened(power_w), len(power_w), self.sample.blocks
        whitener, covariance = whitened.whitener, unknown_covariance(self.sample.error, power_w)
        through_unknown = by_link(whitener @ covariance @ whitener.conj().mT)
        squares, outer = np.zeros((users, users)), np.zeros(1)
        rates, slopes = Parts(blocks, users), Parts(blocks, users)
        for draws in self.sample.draws():
            combiners, gains = self.combined(whitened, draws, power_w)
            heard = gains.real**2 + gains.imag**2
            signal = heard.diagonal(axis1=1, axis2=2).copy()
            heard *= 1 - np.eye(users)
            unknown = np.vecdot(side_by_side(combiners), side_by_side(through_unknown(combiners)))
            disturbance = heard @ power_w + unknown.real
            rates.add(np.log1p(power_w * signal / disturbance))
            slopes.add(slope := signal / (disturbance + power_w * signal))
            emphasis = slope / disturbance
            squares += np.einsum("bk,bki->ki", emphasis, heard)
            outer = outer + whitened.outer_sums(combiners * np.sqrt(emphasis)[..., None, None])

        covariances = whitened.unwhitened(outer / blocks)
        harm = squares / blocks + trace_products(covariances, self.sample.error).clip(min=0)
        noise = np.linalg.trace(covariances).real.sum(axis=0)
        return ErgodicMoments(rates.mean, slopes.mean, harm, noise, rates.means)

    def combined(
        self, whitened: Whitened, draws: Draws, power_w: Floats
    ) -> tuple[Complexes, Complexes]:
        """The combiners, and as (block, k, i) their gains h^_i^H v_k."""
        estimates = whitened.estimates(draws)
        combiners = self.combiners(estimates, power_w)
        return combiners, gains_of(side_by_side(combiners), side_by_side(estimates))


class Spread:
    """A running mean and variance over blocks.

    At a high SINR a gain hardly varies, and E|g|^2 - |E g|^2 would be all rounding error. So the
    sums are taken of its distance from the first block.
    """

    def __init__(self) -> None:
        self.blocks = 0

    def add(self, values: Complexes) -> None:
        """The first axis is that of the blocks."""
        if not self.blocks:
            self._first = values[0].copy()
            self._sum, self._squares = np.zeros_like(self._first), np.zeros(self._first.shape)
        offsets = values - self._first
        self._sum += offsets.sum(axis=0)
        self._squares += (offsets.real**2 + offsets.imag**2).sum(axis=0)
        self.blocks += len(values)

    @property
    def mean(self) -> Complexes:
        return self._first + self._sum / self.blocks

    @property
    def variance(self) -> Floats:
        return (self._squares / self.blocks - np.abs(self._sum / self.blocks) ** 2).clip(min=0)


class Parts:
    """Each user's mean over the blocks, which are dealt out to parts that show its scatter."""

    def __init__(self, blocks: int, users: int) -> None:
        self._sums, self._blocks = np.zeros((min(PARTS, blocks), users)), 0

    def add(self, values: Floats) -> None:
        np.add.at(self._sums, (self._blocks + np.arange(len(values))) % PARTS, values)
        self._blocks += len(values)

    @property
    def mean(self) -> Floats:
        return self._sums.sum(axis=0) / self._blocks

    @property
    def means(self) -> Floats:
        return self._sums / np.bincount(np.arange(self._blocks) % PARTS)[:, None]


def side_by_side(vectors: Complexes) -> Complexes:
    """(block, user, antenna of any AP)"""
    return vectors.reshape(*vectors.shape[:2], -1)


def gains_of(combiners: Complexes, estimates: Complexes) -> Complexes:
    """h^_i^H v_k as (block, k, i), from (block, user, antenna)."""
    return (combiners.conj() @ estimates.mT).conj()


def _sum_of_squares(gains: Complexes) -> Floats:
    parts: Floats = np.einsum("bki,bki->ki", gains.view(np.float64), gains.view(np.float64))
    return parts[:, ::2] + parts[:, 1::2]
