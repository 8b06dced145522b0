"""A stationary point of a sum of utilities of the users' rates."""

from collections import deque

import numpy as np

from cellfree._base.arrays import Floats, largest
from cellfree._control.utilities import Utility
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network
from cellfree._uplink.methods.step import PowerControl, Progress, Step
from cellfree._uplink.methods.surface import Surface
from cellfree._uplink.receivers.interface import Receiver

REMEMBERED_ROUNDS = 6
LONGEST_LEAP = 1.0


class Ascent(PowerControl):
    """With the best receiver, the utility under a fixed one touches the true one from below.

    So a plain round never loses, and a point that it leaves in place is stationary. Such rounds
    converge linearly, so Anderson's method leaps ahead of them, and is undone if it loses.
    """

    utility: Utility
    seeks_max_min, starts_from_max_min = False, True

    def __init__(self, network: Network, options: Settings) -> None:
        super().__init__(network, options)
        self.objective = self.utility
        self._rounds: deque[tuple[Floats, Floats]] = deque(maxlen=REMEMBERED_ROUNDS)
        self._best_value, self._best_w = -np.inf, self.cap_w
        self._plain_w: Floats | None = None

    def step(self, receiver: Receiver, power_w: Floats, sinr: Floats) -> Step:
        value = self.utility.value(power_w, sinr)
        plain_w, self._plain_w = self._plain_w, None
        if value < self._best_value:
            self._rounds.clear()
            if plain_w is not None:
                return Step(plain_w, settled=False)
            # Without the best receiver even a plain round can lose.
            halfway_w = (power_w + self._best_w) / 2
            return Step(
                halfway_w, np.allclose(halfway_w, self._best_w, 1e-6, 1e-9 * self._best_w.max())
            )
        self._best_value, self._best_w = value, power_w
        coupling = (receiver.tangent() or receiver.coupling()).relative_to(self.cap_w)
        surface = Surface(coupling, self.utility, share := power_w / self.cap_w)
        if (summit := surface.summit(self.options["tolerance"])) is None:
            return Step(power_w)
        self._rounds.append((share, surface.share_of(summit)))
        if len(self._rounds) > 1:
            self._plain_w = self._rounds[-1][1] * self.cap_w
            summit = summit + self._leap(surface)
        return Step(surface.share_of(summit) * self.cap_w, settled=False)

    def is_done(self, progress: Progress) -> bool:
        return True

    def _leap(self, surface: Surface) -> Floats:
        """To the mix of the last rounds' results whose mix of moves is least."""
        starts, ends = surface.u_of(np.array(self._rounds)).swapaxes(0, 1)
        moves = ends - starts
        mix = np.linalg.lstsq(np.diff(moves, axis=0).T, moves[-1], rcond=1e-8)[0]
        leap = -mix @ np.diff(ends, axis=0) * (moves[-1] != 0)
        if leap @ moves[-1] < 0:  # it points to a saddle, which the plain rounds are leaving
            leap = -leap
        return leap * min(1, LONGEST_LEAP / largest(np.abs(leap) + 1e-300))
