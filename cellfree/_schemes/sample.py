"""A seeded sample of channel estimates, for schemes whose moments have no closed form.

Only the estimates are sampled, and their errors enter in closed form. The blocks are then a
distribution of their own, for which MMSE is exactly the best combiner.

Vectors come in chunks of (block, user, ap, antenna), so that a user's lies in one piece.
"""

import copy
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._schemes.clusters import serving_of
from cellfree._schemes.passes import Passes
from cellfree._system_model.estimation import Estimator, line_of_sight, pilot_energy
from cellfree._system_model.network import Network
from cellfree._system_model.pilots import pilot_numbers
from cellfree._system_model.streams import Purpose, stream

VALUES_AT_ONCE = 2**18
MOST_BLOCKS_AT_ONCE = 100
MOST_KEPT_BYTES = 2**27
OTHER_SAMPLES = 20
LEAST_BLOCKS_OF_OTHERS = 5


class Draws(NamedTuple):
    """All that is random in a chunk of blocks."""

    white: Complexes
    """(block, pilot, ap, antenna) Unit Gaussians."""
    sight: Complexes | None
    """(block, user, ap, antenna) The lines of sight with their phases, if there are any."""


class Sample:
    """If it is used more than once, it keeps its Gaussians, as long as they fit in a budget."""

    def __init__(self, network: Network) -> None:
        self.network, self.blocks, self._index = network, network.fading_blocks, 0
        self.pilot = pilot_numbers(network.pilots)
        channel, observation, filter, estimate = Estimator.of(network)
        root = np.linalg.cholesky(observation)
        self.colour, self.error = filter @ root, channel - estimate
        self._pilot_colour = root[:, np.unique(self.pilot, return_index=True)[1]]
        self._sight = line_of_sight(network)
        self.is_parallel = channel.shape[-1] == 1 and self._sight is None
        """Whether the estimates on one pilot are multiples of one vector at each AP."""
        self._passes = Passes()
        self._kept: list[Complexes] = []

    def part(self, blocks: int, index: int = 0) -> "Sample":
        """The first blocks of this sample, or with an index above 0 those of an independent one."""
        other = copy.copy(self)
        other.blocks, other._index, other._kept = blocks, index, []
        return other

    def errors(self, sinr_of: Callable[["Sample"], Floats]) -> Floats:
        """The scatter of log SINR over small independent samples, scaled to this one's size."""
        blocks = max(self.blocks // OTHER_SAMPLES, min(self.blocks, LEAST_BLOCKS_OF_OTHERS))
        sinr = [sinr_of(self.part(blocks, index)) for index in range(1, OTHER_SAMPLES + 1)]
        logs = np.log(np.maximum(sinr, np.finfo(float).tiny))
        scale = blocks / self.blocks * OTHER_SAMPLES / (OTHER_SAMPLES - 1)
        return (logs - logs.mean(axis=0)) * math.sqrt(scale)

    def draws(self) -> Iterator[Draws]:
        """One pass over the sample."""
        network, sight = self.network, None
        phases = stream(Purpose.PHASES, network.fading_seed, self._index, network.gain.shape)
        whites = self._kept or self._gaussians(may_keep=self._passes.count > 0)
        for white in self._passes.shown(whites, self.blocks):
            if self._sight is not None:
                turns = phases.random((len(white), network.aps, network.users, 1))
                sight = (np.exp(2j * np.pi * turns) * self._sight).swapaxes(1, 2)
            yield Draws(white, sight)

    def pilot_signals(self, draws: Draws) -> Complexes:
        """(block, pilot, ap, antenna) What the APs receive on each pilot in use."""
        signals = by_link(self._pilot_colour)(draws.white)
        if draws.sight is not None:
            amplitude = math.sqrt(pilot_energy(self.network))
            for user, pilot in enumerate(self.pilot):
                signals[:, pilot] += amplitude * draws.sight[:, user]
        return signals

    def _gaussians(self, may_keep: bool) -> Iterator[Complexes]:
        network, kept = self.network, []
        rng = stream(Purpose.RECEIVER, network.fading_seed, self._index, network.gain.shape)
        shape = network.aps, int(self.pilot.max()) + 1, 2 * network.antennas
        keeps = may_keep and 8 * self.blocks * math.prod(shape) <= MOST_KEPT_BYTES
        per_block = network.users * max(network.aps * network.antennas, network.users)
        step = max(1, min(MOST_BLOCKS_AT_ONCE, VALUES_AT_ONCE // per_block))
        for start in range(0, self.blocks, step):
            parts = rng.normal(scale=math.sqrt(0.5), size=(min(step, self.blocks - start), *shape))
            white = np.ascontiguousarray(parts.view(np.complex128).swapaxes(1, 2))
            if keeps:
                kept.append(white)
            yield white
        self._kept = kept


class Whitened:
    """A sample in coordinates where the noise, with the errors at given powers, is white.

    The powers are (user,), or (ap, user) if the APs count different users.
    """

    def __init__(self, sample: Sample, power_w: Floats, noise: Floats | None = None) -> None:
        self._sample = sample
        self.whitener = whitener_of(unknown_covariance(sample.error, power_w, noise))
        self._colour = _real_form(self.whitener @ sample.colour, sample.network.antennas)
        self._links = np.flatnonzero(serving_of(sample.network).T)
        # Kept from chunk to chunk: fresh memory would cost more than the arithmetic.
        self._estimates, self._served = np.zeros(0, complex), np.zeros((2, 0))

    def estimates(self, draws: Draws) -> Complexes:
        """The next call overwrites them."""
        blocks, _, aps, antennas = draws.white.shape
        if len(self._estimates) != blocks:
            self._estimates = np.empty((blocks, len(self._colour), aps, antennas), complex)
        white, parts = draws.white.view(np.float64), self._estimates.view(np.float64)
        if self.whitener.shape[-1] == 1:
            white.take(self._sample.pilot, axis=1, out=parts, mode="clip")  # "raise" would buffer
            parts *= self._colour
        else:
            for user, pilot in enumerate(self._sample.pilot):
                by_ap = white[:, pilot].swapaxes(0, 1)
                np.matmul(by_ap, self._colour[user], out=parts[:, user].swapaxes(0, 1))
        if draws.sight is not None:
            self._estimates += by_link(self.whitener)(draws.sight)
        return self._estimates

    def streams(self, draws: Draws) -> tuple[Complexes, Floats]:
        """The estimates as vectors times (user, ap) factors. Parallel ones share their pilot's."""
        if self._sample.is_parallel:
            return draws.white, np.ascontiguousarray(self._colour[..., 0])
        return self.estimates(draws), np.ones(self._colour.shape[:2])

    def outer_sums(self, combiners: Complexes) -> Floats:
        """The sums of v v^H over a chunk, for the serving links, in a form for `unwhitened`."""
        parts = combiners.view(np.float64).reshape(len(combiners), -1, 2 * combiners.shape[3])
        if self.whitener.shape[-1] == 1:
            rows = parts.reshape(len(parts), -1)
            squares: Floats = np.einsum("bi,bi->i", rows, rows).reshape(parts.shape[1:])
            return squares
        if self._served.shape[1] != len(parts):
            self._served = np.empty((2, len(parts), len(self._links), parts.shape[2]))
        # Of one array and its own transpose, NumPy would take a product that is slower here.
        served, twin = self._served
        twin[:] = parts.take(self._links, axis=1, out=served, mode="clip")
        return served.transpose(1, 2, 0) @ twin.swapaxes(0, 1)

    def unwhitened(self, outer_means: Floats) -> Complexes:
        """(ap, user, n, n) E[v v^H] for the combiners that act on the APs' own signals."""
        aps, users, size, _ = self._sample.error.shape
        means = np.zeros((users * aps, size, size), complex)
        if size == 1:
            means[:, 0, 0] = outer_means.sum(axis=1)
        else:
            rows = outer_means[:, ::2] + 1j * outer_means[:, 1::2]
            means[self._links] = rows[..., ::2] - 1j * rows[..., 1::2]
        by_ap = means.reshape(users, aps, size, size).swapaxes(0, 1)
        return self.whitener.conj().mT @ by_ap @ self.whitener


def unknown_covariance(error: Complexes, power_w: Floats, noise: Floats | None = None) -> Complexes:
    """(ap, 1, n, n) Of the noise and the estimation errors, at (user,) or (ap, user) powers."""
    covariance = np.einsum("mi,miab->mab", np.broadcast_to(power_w, error.shape[:2]), error)
    covariance += np.eye(error.shape[-1]) * (1 if noise is None else noise[:, None, None])
    return np.asarray(covariance)[:, None]


def whitener_of(covariance: Complexes) -> Complexes:
    return np.linalg.inv(np.linalg.cholesky(covariance)).astype(complex)


def by_link(matrices: Complexes) -> Callable[[Complexes], Complexes]:
    """The product of (ap, user or 1, n, n) matrices with each link's vector in a chunk."""
    real_form = _real_form(matrices, 1)
    if matrices.shape[-1] == 1:
        return lambda vectors: vectors * real_form[..., :1]

    def times(vectors: Complexes) -> Complexes:
        parts = np.ascontiguousarray(vectors).view(np.float64)
        products = np.empty_like(parts)
        np.matmul(parts.transpose(1, 2, 0, 3), real_form, out=products.transpose(1, 2, 0, 3))
        return products.view(np.complex128)

    return times


def _real_form(matrices: Complexes, antennas: int) -> Floats:
    """(user, ap, 2 n, 2 n) The same maps, on rows of alternate real and imaginary parts.

    BLAS is several times faster on small real matrices than on small complex ones. With n = 1
    they are real multiples of the identity, and become a factor for each part of each antenna.
    """
    columns = matrices.transpose(1, 0, 3, 2)
    if matrices.shape[-1] == 1:
        return np.repeat(columns[..., 0].real, 2 * antennas, axis=2)
    pairs = np.ascontiguousarray(np.stack([columns, 1j * columns], axis=3)).view(np.float64)
    return pairs.reshape(*columns.shape[:2], -1, pairs.shape[-1])
