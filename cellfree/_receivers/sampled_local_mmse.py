"""Local MMSE combining with correlated antennas, over a sample of the fading."""

from collections.abc import Iterator

import numpy as np

from cellfree._arrays import Complexes, Floats
from cellfree._receivers.sample import Sample, Whitened
from cellfree._receivers.two_layers import LocalCombiner, Partners, TwoLayerReceiver
from cellfree._system_model.network import Network


class SampledLocalReceiver(TwoLayerReceiver):
    def __init__(self, network: Network, weights: Floats | None) -> None:
        self._sample = Sample(network)
        super().__init__(network, _SampledLocalMmse(self._sample, Partners.of(network)), weights)

    def sampling_errors(self, power_w: Floats) -> Floats:
        # Weights that were fitted to a small sample would scatter more than these do.
        weights, partners = self.weights(), self._local.partners
        return self._sample.errors(
            lambda other: TwoLayerReceiver(
                self._network, _SampledLocalMmse(other, partners), weights
            ).adapt(power_w)
        )


class _SampledLocalMmse(LocalCombiner):
    """The means between different pilots are zero in truth, and so are left out."""

    def __init__(self, sample: Sample, partners: Partners) -> None:
        self._sample, self.partners = sample, partners
        # With a shared pilot, an AP could do better than its MMSE combiner times a weight.
        self.bound_kinds = ("sampled" if partners.users.shape[1] == 1 else "none", "none")

    def adapt(self, power_w: Floats) -> Floats:
        self._power_w, self._whitened = power_w, Whitened(self._sample, power_w)
        partners, total = self.partners, np.zeros(1, complex)
        for estimates, combiners in self._chunks():
            v, h = (side.reshape(len(side), -1, len(power_w)) for side in (combiners, estimates))
            total = total + np.take_along_axis(v.conj().mT @ h, partners.users[None], axis=2)
        self._means: Complexes = total.transpose(1, 2, 0) * partners.product[..., None]
        self._means /= self._sample.blocks
        # An MMSE combiner's whole output power equals its own gain.
        whole = self._means[:, 0].real
        coherent = np.vecmat(power_w[partners.users], np.abs(self._means) ** 2)
        return np.maximum(whole - coherent, whole * 1e-15)

    def means(self, users: slice) -> Complexes:
        return self._means[users]

    def slopes(self, emphasis: Floats) -> tuple[Floats, Floats]:
        users = len(emphasis)
        squares, outer = np.zeros((users, 2 * users)), np.zeros(1, complex)
        for estimates, combiners in self._chunks():
            outer = outer + self._whitened.outer_sums(combiners)
            for ap in np.flatnonzero(emphasis.any(axis=0)):
                (served,) = emphasis[:, ap].nonzero()
                gains = (combiners[ap][..., served].conj().mT @ estimates[ap]).view(np.float64)
                squares[served] += (
                    np.einsum("bki,bki->ki", gains, gains) * emphasis[served, ap, None]
                )
        blocks = self._sample.blocks
        errors, noise = self._whitened.shares(outer * emphasis.T[..., None, None] / blocks)
        coherent = self.partners.as_matrix(np.matvec(np.abs(self._means) ** 2, emphasis))
        return (squares[:, ::2] + squares[:, 1::2]) / blocks - coherent + errors, noise

    def _chunks(self) -> Iterator[tuple[Complexes, Complexes]]:
        for estimates in self._whitened.estimates():
            antennas, users = estimates.shape[2:]
            weighted = estimates * self._power_w
            if antennas <= users:
                inverse = np.linalg.inv(weighted @ estimates.conj().mT + np.eye(antennas))
                yield estimates, inverse @ estimates
            else:
                inverse = np.linalg.inv(weighted.conj().mT @ estimates + np.eye(users))
                yield estimates, estimates @ inverse
