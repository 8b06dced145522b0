"""Fractional power control."""

import numpy as np

from cellfree._arrays import Floats
from cellfree._solvers.power.step import Heuristic


class Fractional(Heuristic):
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
