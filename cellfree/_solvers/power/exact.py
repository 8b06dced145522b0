"""The global optimum, by Newton steps on the power step's Perron eigenproblem."""

import numpy as np

from cellfree._physics.arrays import Floats
from cellfree._physics.coupling import Coupling
from cellfree._physics.network import Network
from cellfree._physics.receiver import Receiver
from cellfree._solvers.options import Options
from cellfree._solvers.power.step import PowerControl, Step
from cellfree._solvers.vectors import largest, smallest

# Above this ratio of best to worst SINR, a further step saves more rounds than it costs.
UNBALANCED = 1.1
MAX_STEPS = 50
BALANCING_STEPS = 3


class Exact(PowerControl):
    """Equal SINRs with one user at its cap: lambda eta = F eta + c, where lambda = 1 / SINR.

    Notes
    -----
    Each step is Newton's on (eta, lambda) from lambda = max_k 1 / SINR_k, as in Noda's
    iteration for Perron vectors. That lambda exceeds the spectral radius of F, so
    x = (lambda I - F)^-1 c and y = (lambda I - F)^-1 eta are positive, and x <= eta.
    The new powers x + d y, with the largest d >= 0 that the caps allow, have
    1 / SINR_k = lambda - d eta_k / (x + d y)_k: the min SINR never falls.

    Optimal weights make the SINR stationary in the weights, so F is also the Jacobian of
    the joint problem, and the rounds themselves converge quadratically.
    """

    reads = ("gap_tolerance", "max_rounds")

    def __init__(self, cap_w: Floats, options: Options) -> None:
        super().__init__(cap_w, options)
        self._reusable: Coupling | None = None
        self._spread_when_computed = np.inf

    def start(self, network: Network) -> Floats:
        """Give each user about the same share of what the APs receive. This saves a round."""
        power_w = self.cap_w
        for _ in range(BALANCING_STEPS):
            received_w = network.gain @ power_w + network.noise_power_w
            power_w = self.at_cap(1 / ((1 / received_w) @ network.gain))
        return power_w

    def coupling(self, receiver: Receiver, power_w: Floats, sinr: Floats) -> Coupling:
        """F is the costly part of a round, and for the last one the previous F will do.

        A step with an old F leaves about the spread of SINRs now times the spread then.
        """
        spread = largest(sinr) / smallest(sinr) - 1
        old, self._reusable = self._reusable, None
        if old and spread * self._spread_when_computed < self.options.gap_tolerance:
            correction = old.sinr(power_w) / sinr
            return Coupling(old.interference * correction[:, None], old.noise_w * correction)
        self._reusable, self._spread_when_computed = receiver.coupling(), spread
        return self._reusable

    def improve(self, coupling: Coupling, power_w: Floats) -> Step:
        inverse_sinr = coupling.inverse_sinr(power_w)
        for _ in range(MAX_STEPS):
            power_w = self._newton_step(coupling, power_w, inverse_sinr)
            inverse_sinr = coupling.inverse_sinr(power_w)
            if largest(inverse_sinr) < UNBALANCED * smallest(inverse_sinr):
                break
        return Step(power_w)

    def is_done(self, min_se: float, previous_min_se: float, gap: float) -> bool:
        return gap <= self.options.gap_tolerance

    def _newton_step(self, coupling: Coupling, power_w: Floats, inverse_sinr: Floats) -> Floats:
        # In units of the current powers the matrix is diagonally dominant, however many
        # decades they span. The margin keeps it so when noise is below rounding error.
        matrix = coupling.interference * (power_w / -power_w[:, None])
        matrix.flat[:: len(power_w) + 1] += largest(inverse_sinr) * (1 + 1e-13)
        sources = np.array([coupling.noise_w, power_w]) / power_w
        x, y = np.linalg.solve(matrix, sources.T).T * power_w
        return self.at_cap(x + max(smallest((self.cap_w - x) / y), 0) * y)
