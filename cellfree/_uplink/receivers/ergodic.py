"""A centralized receiver under the ergodic bound.

With r_k the mean over the blocks of log(1 + that block's SINR), the SINR is S_k = exp(r_k) - 1.

Notes
-----
Every certificate needs I_k = eta_k / S_k to rise with each power, and less than in proportion
with all. Both hold for fixed combiners, and for MMSE, which is the best in each block. Another
user's power lowers r_k, and all powers together raise it. For the user's own power, with g for a
block's SINR, Jensen's inequality gives

    eta_k dS_k / d eta_k <= (1 + S_k) (1 - E[1 / (1 + g)]) <= (1 + S_k) (1 - exp(-r_k)) = S_k.

So the tangent I = F eta + c has F >= 0 and c > 0, and serves every power method as the coupling.
"""

import math

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._control.coupling import Coupling
from cellfree._schemes.moments import per_norm
from cellfree._uplink.receivers.centralized import CentralReceiver


class ErgodicReceiver(CentralReceiver):
    def adapt(self, power_w: Floats) -> Floats:
        self._power_w, self._ergodic = power_w, self._combiner.ergodic_moments(power_w)
        return np.expm1(self._ergodic.rate)

    def coupling(self) -> Coupling:
        rate, slope, harm, noise, _ = self._ergodic
        sinr, is_on = np.expm1(rate), rate > 0
        needed_w = np.divide(self._power_w, sinr, out=1 / slope, where=is_on)
        factor = needed_w**2 * (1 + sinr)
        interference, noise_w = Coupling(harm, noise).times(factor)
        # The rest of I is what the user's own fading costs it.
        rest_w = (needed_w - factor * slope).clip(min=0)
        interference += np.diag(np.divide(rest_w, self._power_w, out=0 * rest_w, where=is_on))
        return Coupling(interference, noise_w)

    def sampling_errors(self, power_w: Floats) -> Floats:
        rate, by_part = self._ergodic.rate, self._ergodic.rate_by_part
        of_log_sinr = per_norm(by_part - rate, -np.expm1(-rate))
        return of_log_sinr / math.sqrt(len(by_part) - 1)
