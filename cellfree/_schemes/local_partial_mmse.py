"""Local MMSE in which an AP counts only the users that it serves."""

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._schemes.clusters import serving_of
from cellfree._schemes.local_mmse import local_combiners
from cellfree._schemes.sample import Draws, Whitened
from cellfree._schemes.sampled import SampledLocal


class LocalPartialMmse(SampledLocal):
    bound_kinds = ("none", "none")

    def whitened(self, power_w: Floats, noise: Floats | None = None) -> Whitened:
        return Whitened(self.sample, serving_of(self._network) * power_w, noise)

    def combiners(self, estimates: Complexes, power_w: Floats, draws: Draws) -> Complexes:
        counted_w = serving_of(self._network) * power_w
        return local_combiners(estimates, counted_w[:, np.newaxis, np.newaxis])
