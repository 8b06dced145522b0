"""A seeded sample of channel estimates, for schemes whose moments have no closed form.

Only the estimates are sampled, and their errors enter in closed form. The blocks are then a
distribution of their own, for which MMSE is exactly the best combiner. They are drawn again for
every pass, so memory does not grow with their number.
"""

import copy
import math
from collections.abc import Callable, Iterator

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._system_model.estimation import Estimator, line_of_sight
from cellfree._system_model.network import Network
from cellfree._system_model.pilots import pilot_numbers
from cellfree._system_model.streams import Purpose, stream

VALUES_AT_ONCE = 2**18
MOST_BLOCKS_AT_ONCE = 100
OTHER_SAMPLES = 20
LEAST_BLOCKS_OF_OTHERS = 5


class Sample:
    def __init__(self, network: Network) -> None:
        self.network, self.blocks, self._index = network, network.fading_blocks, 0
        channel, observation, filter, estimate = Estimator.of(network)
        self.colour = filter @ np.linalg.cholesky(observation)
        self.error = channel - estimate
        self._sight = line_of_sight(network)
        self._pilot = pilot_numbers(network.pilots)

    def errors(self, sinr_of: Callable[["Sample"], Floats]) -> Floats:
        """The scatter of log SINR over small independent samples, scaled to this one's size."""
        other = copy.copy(self)
        other.blocks = max(self.blocks // OTHER_SAMPLES, min(self.blocks, LEAST_BLOCKS_OF_OTHERS))
        sinr = []
        for index in range(1, OTHER_SAMPLES + 1):
            other._index = index
            sinr.append(sinr_of(other))
        logs = np.log(np.maximum(sinr, np.finfo(float).tiny))
        scale = other.blocks / self.blocks * OTHER_SAMPLES / (OTHER_SAMPLES - 1)
        return (logs - logs.mean(axis=0)) * math.sqrt(scale)

    def white_draws(self) -> Iterator[Complexes]:
        """(block, ap, user, antenna) Unit Gaussians, the same for users who share a pilot."""
        network = self.network
        rng = stream(Purpose.RECEIVER, network.fading_seed, self._index, network.gain.shape)
        for blocks in self._chunks():
            shape = blocks, network.aps, self._pilot.max() + 1
            parts = rng.normal(scale=math.sqrt(0.5), size=(*shape, 2 * network.antennas))
            yield parts.view(np.complex128)[:, :, self._pilot]

    def sight_draws(self) -> Iterator[Complexes | None]:
        """The lines of sight with their phases, in the same shape and chunks, if there are any."""
        network = self.network
        rng = stream(Purpose.PHASES, network.fading_seed, self._index, network.gain.shape)
        for blocks in self._chunks():
            if self._sight is None:
                yield None
            else:
                turns = rng.random((blocks, network.aps, network.users, 1))
                yield np.exp(2j * np.pi * turns) * self._sight

    def _chunks(self) -> list[int]:
        """The number of blocks in each chunk."""
        network = self.network
        per_block = network.users * max(network.aps * network.antennas, network.users)
        step = max(1, min(MOST_BLOCKS_AT_ONCE, VALUES_AT_ONCE // per_block))
        return [min(step, self.blocks - start) for start in range(0, self.blocks, step)]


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


class Whitened:
    """A sample at given powers, in coordinates where each AP's errors and noise are white."""

    def __init__(self, sample: Sample, power_w: Floats, noise: Floats | None = None) -> None:
        self._sample, self._size = sample, sample.error.shape[-1]
        covariance = np.einsum("i,miab->mab", power_w, sample.error)
        covariance += np.eye(self._size) * (1 if noise is None else noise[:, None, None])
        self._whitener = np.linalg.inv(np.linalg.cholesky(covariance))[:, None]

    def estimates(self) -> Iterator[Complexes]:
        """Chunks of (ap, block, antenna, user)."""
        sample = self._sample
        colour = self._whitener @ sample.colour
        for white, sight in zip(sample.white_draws(), sample.sight_draws(), strict=True):
            coloured = _by_link(colour, white)
            if sight is not None:
                coloured += _by_link(self._whitener, sight)
            yield np.ascontiguousarray(coloured.transpose(0, 3, 2, 1))

    def outer_sums(self, combiners: Complexes) -> Complexes:
        """(ap, user, n, n) sums of v v^H over a chunk of (ap, block, antenna, user)."""
        aps, _, _, users = combiners.shape
        vectors = np.ascontiguousarray(combiners.transpose(0, 3, 2, 1))
        vectors = vectors.reshape(aps, users, self._size, -1)
        return vectors @ vectors.conj().mT

    def unwhitened(self, outer_means: Complexes) -> Complexes:
        """E[v v^H] for the combiners that act on the APs' own signals."""
        return self._whitener.conj().mT @ outer_means @ self._whitener


def _by_link(matrices: Complexes, draws: Complexes) -> Complexes:
    """(ap, user, antenna, block) The draws of each link, times its matrix."""
    vectors = draws.transpose(1, 2, 3, 0)
    return matrices * vectors if matrices.shape[-1] == 1 else matrices @ vectors
