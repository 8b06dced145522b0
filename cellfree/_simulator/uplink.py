"""Section II of the paper, signal by signal. It shares no algebra with the receivers."""

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.arrays import Floats
from cellfree._base.checks import one_per_user
from cellfree._simulator.link import Drawn, Link, stacked
from cellfree._system_model.network import Network
from cellfree._uplink.receivers.choice import make_receiver


class Uplink(Link):
    """The users, the channel, the APs and the central unit. Noise has unit power."""

    def __init__(
        self,
        network: Network,
        power_w: ArrayLike,
        weights: ArrayLike | None,
        rng: np.random.Generator,
    ) -> None:
        power_w = one_per_user("power_w", power_w, network.users, or_zero=True)
        receiver = make_receiver(network, weights)
        receiver.adapt(power_w)
        super().__init__(network, rng, power_w, receiver.weights())
        self.is_ergodic = network.se_bound == "ergodic"

    def sample(self, blocks: int) -> Floats:
        users = self._network.users
        gains, noise = np.zeros((blocks, users, users), complex), np.zeros((blocks, users), complex)
        for aps in self._parts:
            drawn = self._draw(blocks, aps)
            h, combiner = stacked(drawn.channels), stacked(drawn.combiners).conj().mT
            if aps.start == 0:
                symbols = self._symbols(blocks)
            gains += combiner @ h
            noise += np.matvec(combiner, self._fading.gaussian(blocks, h.shape[1]))
        gains *= np.sqrt(self._power_w)  # from user i's symbol to r_k
        own = gains.diagonal(axis1=1, axis2=2)
        interference = np.matvec(gains * (1 - np.eye(users)), symbols)
        quantities = [own.real, own.imag, *(np.abs([own, interference, noise]) ** 2)]
        if self.is_ergodic:  # the scheme is centralized, so there is one part
            quantities.append(np.log1p(_sinr_given_estimates(drawn)))
        return np.array([quantities])


def _sinr_given_estimates(drawn: Drawn) -> Floats:
    """(block, user) For a central unit that counts all that it has not estimated as noise."""
    _, v, known = drawn
    heard = np.abs(stacked(v).conj().mT @ stacked(known.estimates)) ** 2 * known.power_w
    others = (heard * (1 - np.eye(len(known.power_w)))).sum(axis=2)
    unknown = (v.conj() * (known.unknown_matrices @ v)).real.sum(axis=(1, 2))
    return heard.diagonal(axis1=1, axis2=2) / (others + unknown)
