"""A tangent for a receiver that is not the best one, learnt from the points that it visits."""

import numpy as np

from cellfree._base.arrays import Floats, largest
from cellfree._control.coupling import Coupling
from cellfree._uplink.receivers.interface import Receiver

# In nepers. A shorter move shows only rounding errors, and a longer one no slope.
TELLING_MOVES = 1e-11, 1.0


class SecantReceiver(Receiver):
    """Its combiners follow the powers, so the coupling F is not the Jacobian of I = eta / SINR.

    Steps on F alone converge slowly, or swing for ever. Broyden's method estimates what F misses
    of d log I / d log eta, from what it failed to predict of each move.
    """

    def __init__(self, receiver: Receiver) -> None:
        self._receiver, self.bound_kind = receiver, receiver.bound_kind
        self._last: tuple[Floats, Floats, Floats] | None = None
        self._missed: Floats | None = None

    def adapt(self, power_w: Floats) -> Floats:
        sinr = self._receiver.adapt(power_w)
        self._coupling = self._receiver.coupling()
        needed_w = self._coupling.interference @ power_w + self._coupling.noise_w
        slopes = self._coupling.interference * power_w / needed_w[:, None]
        if self._last is not None:
            self._learn(power_w, needed_w, slopes)
        self._last = power_w, needed_w, slopes
        return sinr

    def coupling(self) -> Coupling:
        return self._coupling

    def tangent(self) -> Coupling | None:
        if (known := self._receiver.tangent()) or self._last is None or self._missed is None:
            return known
        power_w, needed_w, _ = self._last
        missed = self._missed * needed_w[:, None] / power_w
        return self._coupling._replace(interference=self._coupling.interference + missed)

    def weights(self) -> Floats:
        return self._receiver.weights()

    def preview(self) -> Receiver | None:
        return self._receiver.preview()

    def sampling_errors(self, power_w: Floats) -> Floats | None:
        return self._receiver.sampling_errors(power_w)

    def _learn(self, power_w: Floats, needed_w: Floats, slopes: Floats) -> None:
        assert self._last is not None
        last_w, last_needed_w, last_slopes = self._last
        if not (power_w.all() and last_w.all()):
            self._missed = None
            return
        move = np.log(power_w / last_w)
        # Rows that sum to zero leave the noise c as it is, and so positive.
        apart = move - move.mean()
        if TELLING_MOVES[0] < largest(np.abs(apart)) < TELLING_MOVES[1]:
            missed = np.zeros_like(slopes) if self._missed is None else self._missed
            predicted = ((slopes + last_slopes) / 2 + missed) @ move
            surprise = np.log(needed_w / last_needed_w) - predicted
            self._missed = missed + np.outer(surprise, apart / (apart @ apart))
