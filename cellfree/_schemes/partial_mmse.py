"""Partial MMSE: v_k = (sum_i eta_i (h^_i h^_i^H + C_i) + I)^-1 h^_k.

The vectors span user k's serving APs, and the sum is over the users who share one of them. That
is partial regularized zero-forcing, once those users' errors C and the noise have been whitened.
"""

from cellfree._base.arrays import Complexes, Floats, Indices
from cellfree._schemes.partial_rzf import PartialRzf
from cellfree._schemes.sample import Whitened, by_link, unknown_covariance, whitener_of


class PartialMmse(PartialRzf):
    def whitened(self, power_w: Floats, noise: Floats | None = None) -> Whitened:
        """Each cluster counts other errors, and so has whiteners of its own."""
        self._there_and_back = []
        for aps, _, neighbours in self._clusters:
            errors = self.sample.error[aps[:, None], neighbours]
            noise_there = None if noise is None else noise[aps]
            whitener = whitener_of(unknown_covariance(errors, power_w[neighbours], noise_there))
            self._there_and_back.append((by_link(whitener), by_link(whitener.conj().mT)))
        return super().whitened(power_w)

    def _of_cluster(self, at: int, seen: Complexes, power_w: Floats, own: Indices) -> Complexes:
        there, back = self._there_and_back[at]
        return back(super()._of_cluster(at, there(seen), power_w, own))
