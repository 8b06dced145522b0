"""What the methods with target SINRs share: steps from both sides of the targets."""

import numpy as np

from cellfree._base.arrays import Floats, largest
from cellfree._control.coupling import Coupling
from cellfree._control.levels import MARGIN, highest_level
from cellfree._control.objectives import target_sinr
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network
from cellfree._uplink.methods.step import PowerControl, Progress, Step, balanced_start
from cellfree._uplink.receivers.interface import Receiver

# Without the best receiver, steps converge too slowly to land within the usual margin.
UNPROVEN_MARGIN = 1e-8
TANGENT_WITHIN = 0.05
TANGENT_REACH = 4.0


class UnreachableError(ArithmeticError):
    """The targets cannot be met. The latest point meets them best."""

    def __init__(self, factor: float) -> None:
        self.factor = factor


class TargetControl(PowerControl):
    """Each step solves its problem exactly for the fixed receiver, which is Newton's method.

    While that receiver cannot meet the targets, the steps raise the lowest SINR over its target
    instead, with the other users silent. That ends in a receiver that can, or in a proof that
    none can.
    """

    reads: tuple[str, ...] = ("gap_tolerance", "target_se")
    is_certified = True

    def __init__(self, network: Network, options: Settings) -> None:
        super().__init__(network, options)
        self.target: Floats = target_sinr(network, options["target_se"])
        self._aim: Floats | None = None
        self._is_probing = False

    @staticmethod
    def has_targets(options: Settings) -> bool:
        return bool(np.any(options["target_se"]))

    def start(self) -> Floats:
        return balanced_start(self.network)

    def meet(self, coupling: Coupling, target: Floats, power_w: Floats) -> Floats | None:
        """The best powers for these targets under a fixed receiver, if there are any."""
        raise NotImplementedError

    def step(self, receiver: Receiver, power_w: Floats, sinr: Floats) -> Step:
        is_best = receiver.bound_kind != "none"
        miss = (
            np.inf
            if self._aim is None
            else largest(np.abs(sinr - self._aim) / self._aim.clip(min=1e-300))
        )
        margin = MARGIN if is_best else UNPROVEN_MARGIN
        # The next step misses by about the square of the last, with the best receiver.
        has_arrived = miss < (self.options["gap_tolerance"] if is_best else margin)
        self._is_probing = has_arrived and not self._is_probing
        target = self.target * (1 - margin if self._is_probing else 1 + margin)
        tangent = receiver.tangent() if miss < TANGENT_WITHIN else None
        coupling = tangent or receiver.coupling()
        stepped_w = self.meet(coupling, target, power_w)
        if tangent and not _is_near(stepped_w, power_w):
            # A tangent's negative entries can mislead far from the point where it touches.
            coupling = receiver.coupling()
            stepped_w = self.meet(coupling, target, power_w)
        if stepped_w is None:
            stepped_w = self._towards_targets(coupling, power_w, sinr)
        self._aim = coupling.sinr(stepped_w)
        return Step(stepped_w)

    def is_done(self, progress: Progress) -> bool:
        return progress.gap <= self.options["gap_tolerance"]

    def _towards_targets(self, coupling: Coupling, power_w: Floats, sinr: Floats) -> Floats:
        is_bound = self.target > 0
        shares = sinr[is_bound] / self.target[is_bound]
        is_balanced = shares.max() <= shares.min() * (1 + self.options["gap_tolerance"])
        is_furthest = not power_w[~is_bound].any() and largest(power_w / self.cap_w) == 1
        # The lowest share is what can be reached, but only the highest proves that no more can.
        if is_balanced and is_furthest and shares.max() < 1 + 2 * UNPROVEN_MARGIN:
            raise UnreachableError(float(shares.min()))
        closest_w = highest_level(coupling, 0 * self.target, self.target, power_w, self.caps)
        assert closest_w is not None  # there is no floor to miss
        return closest_w


def _is_near(stepped_w: Floats | None, power_w: Floats) -> bool:
    if stepped_w is None:
        return False
    larger_w, smaller_w = np.maximum(stepped_w, power_w), np.minimum(stepped_w, power_w)
    return bool((larger_w <= TANGENT_REACH * smaller_w).all())
