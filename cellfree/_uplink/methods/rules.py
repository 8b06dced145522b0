"""Rules that set the powers at once, with no rounds to speak of."""

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._uplink.methods.step import PowerControl, Progress, Step
from cellfree._uplink.receivers.interface import Receiver


class Rule(PowerControl):
    """Its powers are those of `start`."""

    reads: tuple[str, ...] = ()
    seeks_max_min = False

    def step(self, receiver: Receiver, power_w: Floats, sinr: Floats) -> Step:
        return Step(power_w)

    def is_done(self, progress: Progress) -> bool:
        return True


class FullPower(Rule):
    """Every user sends at its cap."""


class Fractional(Rule):
    """eta_k = cap_k g_k^v / max_i g_i^v, over the users i who share a serving AP with k.

    Here g is the sum of a user's serving gains, and v the exponent.
    """

    reads = ("fractional_exponent",)

    def start(self) -> Floats:
        gain, serving = self.network.gain, self.network.serving
        total = gain.sum(axis=0) if serving is None else (gain * serving).sum(axis=0)
        level = self.options["fractional_exponent"] * np.log(total)
        if serving is None:
            return self.cap_w * np.exp(level - level.max())
        by_ap = np.where(serving, level, -np.inf).max(axis=1, keepdims=True)
        return self.cap_w * np.exp(level - np.where(serving, by_ap, -np.inf).max(axis=0))
