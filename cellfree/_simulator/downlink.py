"""The downlink, signal by signal. It shares no algebra with the precoders' moments."""

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.arrays import Floats
from cellfree._downlink.precoders import LocalPrecoders, precoders_of, uplink_of
from cellfree._simulator.link import Link, stacked
from cellfree._system_model.network import Network

GROUPS = 20


class Downlink(Link):
    """The APs, the channel and the users. Noise has unit power.

    A precoder is a combiner over the root of its mean power, which is first measured on blocks of
    its own. Each further variant of the link leaves one group of those blocks out, and then sends
    the same symbols through the same fading. Their scatter is the error of that measurement.
    """

    def __init__(
        self,
        network: Network,
        power_w: ArrayLike,
        weights: ArrayLike | None,
        rng: np.random.Generator,
        blocks: int,
    ) -> None:
        precoders = precoders_of(network)
        power_w, weights = precoders.checked(power_w, weights)
        is_local, active = isinstance(precoders, LocalPrecoders), network.active.astype(float)
        dual_power_w, noise = (network.power_cap_w, None) if is_local else uplink_of(weights)
        super().__init__(network, rng, dual_power_w, active, noise)
        if network.users < GROUPS:  # then the variants make the largest arrays
            self._chunk = max(1, self._chunk * network.users // GROUPS)

        mean_power = self._mean_powers(blocks)
        if is_local:
            amplitudes = np.sqrt(power_w) * weights
        else:
            amplitudes, mean_power = np.sqrt(power_w) * np.ones_like(active), mean_power.sum(axis=0)
        mean_power[mean_power == 0] = np.inf  # links that have no precoder
        self._scales = amplitudes[..., None] / np.sqrt(mean_power, out=mean_power)

    def sample(self, blocks: int) -> Floats:
        users, symbols = self._network.users, self._symbols(blocks)
        own, received = np.zeros((2, blocks, users, GROUPS + 1), complex)
        for aps in self._parts:
            h, v, _ = self._draw(blocks, aps)
            h, scales = h.conj(), self._scales[aps]
            sent = (v * symbols[:, None, None]) @ scales  # (block, ap, antenna, variant)
            received += stacked(h).mT @ stacked(sent)
            by_user = (h * v).sum(axis=2).transpose(2, 0, 1) @ scales.swapaxes(0, 1)
            own += by_user.swapaxes(0, 1)
        interference = received - own * symbols[..., None]
        noise = np.broadcast_to(self._fading.gaussian(blocks, users, 1), own.shape)
        quantities = [own.real, own.imag, *(np.abs([own, interference, noise]) ** 2)]
        return np.moveaxis(np.array(quantities), -1, 0)

    def _mean_powers(self, blocks: int) -> Floats:
        """(ap, user, variant) The combiners' mean power: in all groups, and in all but each."""
        in_group = np.diff(np.arange(GROUPS + 1) * blocks // GROUPS)
        sums = np.zeros((*self._network.gain.shape, GROUPS + 1))
        for group, size in enumerate(in_group, start=1):
            for chunk in self.chunks(size):
                for aps in self._parts:
                    power = np.abs(self._draw(chunk, aps).combiners) ** 2
                    sums[aps, :, group] += power.sum(axis=(0, 2))
        return (sums.sum(axis=2, keepdims=True) - sums) / (blocks - np.append(0, in_group))
