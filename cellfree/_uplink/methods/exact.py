"""The global optimum, by Newton steps on the power step's Perron eigenproblem."""

import numpy as np

from cellfree._base.arrays import Floats, largest, smallest
from cellfree._control.coupling import Coupling
from cellfree._control.objectives import MaxMin
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network
from cellfree._uplink.methods.step import PowerControl, Progress, Step, balanced_start
from cellfree._uplink.receivers.interface import Receiver

# Above this ratio of best to worst SINR, a further step saves more rounds than it costs.
UNBALANCED = 1.3
MAX_STEPS = 50
# In nepers. A linear model says nothing about a longer step, and its exponential may underflow.
LONGEST_FALL = -30
TRUSTED_LENGTHS = 0.3, 4.0
DAMPINGS = (0, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7)
# Keeps the matrices regular when the noise is below rounding error.
MARGIN = 1 + 1e-13


class Exact(PowerControl):
    """Equal SINRs with one user at its cap: lambda eta = F eta + c, where lambda = 1 / SINR.

    Notes
    -----
    Newton's method on the logarithms of both sides converges fastest, but only from nearby.
    Where it does not halve the spread of the SINRs, Newton's method on the equation itself
    takes over, which never lowers the min SINR.

    Optimal weights make the SINR stationary in the weights, so F is also the Jacobian of
    the joint problem, and the rounds themselves converge quadratically.
    """

    reads = ("gap_tolerance", "priority")
    ends_at_optimum = is_certified = True

    def __init__(self, network: Network, options: Settings) -> None:
        super().__init__(network, options)
        self._priority = options["priority"]
        self.objective = MaxMin(self.caps, self._priority)
        self._reusable: Coupling | None = None
        self._spread_when_computed = np.inf
        self._trusted_length = TRUSTED_LENGTHS[1]

    def start(self) -> Floats:
        return balanced_start(self.network)

    def step(self, receiver: Receiver, power_w: Floats, sinr: Floats) -> Step:
        if self._priority is not None:
            receiver, sinr = _Prioritized(receiver, self._priority), sinr / self._priority
        if (tangent := receiver.tangent()) is None:
            return self.improve(self._coupling(receiver, power_w, sinr), power_w)
        return self._damped_step(receiver.coupling(), tangent, power_w, sinr)

    def _damped_step(
        self, coupling: Coupling, tangent: Coupling, power_w: Floats, sinr: Floats
    ) -> Step:
        """Without the best receiver F is no Jacobian, and steps on it converge slowly.

        But the SINRs need not be monotonic either, so the Jacobian is trusted only for a step
        of limited length. The limit shrinks whenever a step has made things worse.
        """
        if _spread(sinr) > self._spread_when_computed:
            self._trusted_length = max(self._trusted_length / 2, TRUSTED_LENGTHS[0])
        self._spread_when_computed = _spread(sinr)
        for damping in DAMPINGS:
            blend = Coupling(
                *(t + damping * (c - t) for t, c in zip(tangent, coupling, strict=True))
            )
            x, y = self._newton_directions(blend, power_w, 1 / sinr)
            if smallest(y) > 0:
                stepped_w = self._logarithmic_step(power_w, x, y)
                if largest(np.abs(np.log(stepped_w / power_w))) < self._trusted_length:
                    return Step(stepped_w)
        return self.improve(coupling, power_w)

    def _coupling(self, receiver: Receiver, power_w: Floats, sinr: Floats) -> Coupling:
        """F is the costly part of a round, and for the last one the previous F will do.

        A step with an old F leaves about a tenth of the spread now times the spread then.
        """
        spread = _spread(sinr)
        old, self._reusable = self._reusable, None
        if old and spread * self._spread_when_computed / 10 < self.options["gap_tolerance"]:
            return old.times(old.sinr(power_w) / sinr)
        self._reusable, self._spread_when_computed = receiver.coupling(), spread
        return self._reusable

    def improve(self, coupling: Coupling, power_w: Floats) -> Step:
        inverse_sinr = coupling.inverse_sinr(power_w)
        for _ in range(MAX_STEPS):
            directions = self._newton_directions(coupling, power_w, inverse_sinr)
            bold_w = self._logarithmic_step(power_w, *directions)
            bold = coupling.inverse_sinr(bold_w)
            if largest(bold) <= largest(inverse_sinr) and _spread(bold) < _spread(inverse_sinr) / 2:
                power_w, inverse_sinr = bold_w, bold
            else:
                power_w = self._monotone_step(coupling, power_w, inverse_sinr)
                inverse_sinr = coupling.inverse_sinr(power_w)
            if largest(inverse_sinr) < UNBALANCED * smallest(inverse_sinr):
                break
        return Step(power_w)

    def is_done(self, progress: Progress) -> bool:
        return progress.point_gap <= self.options["gap_tolerance"]

    def _newton_directions(
        self, coupling: Coupling, power_w: Floats, inverse_sinr: Floats
    ) -> Floats:
        """With f = 1 / SINR, log f changes by -(diag(f) - F) d / f for a change d of log eta.

        Here F is in units of the current powers. Any step x - mu y makes all f equal.
        """
        excess = np.log(inverse_sinr / largest(inverse_sinr))
        return _solve_shifted(coupling, power_w, inverse_sinr, inverse_sinr * excess, inverse_sinr)

    def _logarithmic_step(self, power_w: Floats, x: Floats, y: Floats) -> Floats:
        """Take the least mu that keeps every power within its cap."""
        room = np.log(self.cap_w / power_w)
        step = x - largest((x - room) / y) * y
        return self.caps.filled(power_w * np.exp(np.minimum(np.maximum(step, LONGEST_FALL), room)))

    def _monotone_step(self, coupling: Coupling, power_w: Floats, inverse_sinr: Floats) -> Floats:
        """Newton's step from lambda = max f, as in Noda's iteration for Perron vectors.

        That lambda exceeds the spectral radius of F, so x = (lambda I - F)^-1 c and
        y = (lambda I - F)^-1 eta are positive, and x <= eta. The powers x + d y, with the
        largest d >= 0 that the caps allow, have f = lambda - d eta / (x + d y).
        """
        sources = coupling.noise_w / power_w, np.ones_like(power_w)
        x, y = _solve_shifted(coupling, power_w, largest(inverse_sinr), *sources) * power_w
        return self.caps.filled(x + max(smallest((self.cap_w - x) / y), 0) * y)


class _Prioritized(Receiver):
    """The same receiver, with each SINR divided by its user's priority."""

    def __init__(self, receiver: Receiver, priority: Floats) -> None:
        self._receiver, self._priority = receiver, priority

    def coupling(self) -> Coupling:
        return self._receiver.coupling().times(self._priority)

    def tangent(self) -> Coupling | None:
        tangent = self._receiver.tangent()
        return None if tangent is None else tangent.times(self._priority)


def _solve_shifted(
    coupling: Coupling, power_w: Floats, shift: Floats | float, *sources: Floats
) -> Floats:
    """Apply (diag(shift) - F)^-1 to each source, with F in units of the current powers.

    In those units the matrix is diagonally dominant, however many decades the powers span.
    """
    matrix = coupling.interference * (power_w / -power_w[:, None])
    matrix.flat[:: len(power_w) + 1] += shift * MARGIN
    return np.asarray(np.linalg.solve(matrix, np.array(sources).T).T, dtype=np.float64)


def _spread(values: Floats) -> float:
    return largest(values) / smallest(values) - 1
