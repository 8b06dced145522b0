"""Zero-forcing at each AP, on the T pilots in use: v_mk = beta_mk Y (Y^H Y)^-1 e_t.

The columns of Y are what AP m receives on the pilots, and t is user k's. The combiners do not
depend on the powers, so the best weights make this the best receiver that has them.
"""

import numpy as np

from cellfree._base.arrays import Complexes, Floats
from cellfree._schemes.maximum_ratio import MaximumRatio
from cellfree._schemes.moments import LocalCombiner
from cellfree._schemes.sample import Draws, Sample, Whitened
from cellfree._schemes.sampled import SampledLocal
from cellfree._system_model.estimation import error_power
from cellfree._system_model.network import Network, has_simple_fading
from cellfree._system_model.pilots import pilot_numbers


def local_zf(network: Network) -> LocalCombiner:
    return LocalZf(network) if has_simple_fading(network) else SampledLocalZf(network)


class LocalZf(MaximumRatio):
    """Maximum ratio with L - T antennas, which hears only the errors of the estimates as noise."""

    def __init__(self, network: Network) -> None:
        super().__init__(network, spent_antennas=int(pilot_numbers(network.pilots).max()) + 1)
        self._spread = error_power(network)


class SampledLocalZf(SampledLocal):
    bound_kinds = ("sampled", "sampled")
    _measured: Sample | None = None

    def whitened(self, power_w: Floats, noise: Floats | None = None) -> Whitened:
        return Whitened(self.sample, np.zeros_like(power_w))

    def combiners(self, estimates: Complexes, power_w: Floats, draws: Draws) -> Complexes:
        y = self.sample.pilot_signals(draws).transpose(2, 0, 3, 1)
        nulling = y @ np.linalg.inv(y.conj().mT @ y)
        beta = self._network.gain / self._network.noise_power_w
        return nulling[..., self.sample.pilot] * beta[:, None, None]

    def measure(self, power_w: Floats) -> None:
        """One pass serves all powers."""
        if self._measured is not self.sample:
            super().measure(power_w)
            self._measured = self.sample
            if self._network.direction == "downlink":
                # A user decodes the real part of its own mean; the certificate rests on that.
                self._means[:, 0] = self._means[:, 0].real
