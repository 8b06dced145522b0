"""What the methods with target SINRs share: the least powers, and two-sided steps."""

import math

import numpy as np

from cellfree._base.arrays import Floats, largest, smallest
from cellfree._control.coupling import Coupling
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network, data_share
from cellfree._uplink.methods.step import PowerControl, Progress, Step, balanced_start
from cellfree._uplink.receivers.interface import Receiver

# Steps aim this far beside the targets: above to be feasible, and below to prove a bound.
# Without the best receiver they converge too slowly to land that finely.
MARGIN, UNPROVEN_MARGIN = 1e-11, 1e-8
TANGENT_WITHIN = 0.05
MAX_LEVEL_STEPS = 200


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
        self.target: Floats = np.expm1(options["target_se"] * (math.log(2) / data_share(network)))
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
        if (stepped_w := self.meet(coupling, target, power_w)) is None:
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
        if is_balanced and is_furthest and shares.min() < 1 + 2 * UNPROVEN_MARGIN:
            raise UnreachableError(float(shares.min()))
        nothing = np.zeros_like(self.target)
        return self.highest_level(coupling, nothing, self.target, power_w, nothing)

    def least_powers(self, coupling: Coupling, sinr: Floats, power_w: Floats) -> Floats | None:
        """Those that give these SINRs, if they are within the caps."""
        found = _powers(coupling, sinr, sinr, power_w)
        return None if found is None or largest(found[0] / self.cap_w) > 1 else found[0]

    def highest_level(
        self, coupling: Coupling, floor: Floats, slope: Floats, power_w: Floats, at_floor_w: Floats
    ) -> Floats:
        """The powers for SINRs max(floor, x slope), with the highest x that the caps allow.

        The room to the cap is nearly linear in 1 / x, even near the pole where the powers
        diverge. So Newton's method runs on those two, within a bracket.
        """
        rises = slope > 0
        low, best_w = 0.0, at_floor_w
        high = smallest(self.cap_w[rises] / (slope * coupling.noise_w.clip(min=1e-300))[rises])
        level = min(smallest(coupling.sinr(power_w)[rises] / slope[rises]) or np.inf, high)
        for _ in range(MAX_LEVEL_STEPS):
            sinr = np.maximum(floor, level * slope)
            found = _powers(coupling, sinr, sinr * (sinr > floor), power_w)
            proposal = 0.0
            if found is None:
                high = level
            else:
                powers_w, growth_w = found
                share = powers_w / self.cap_w
                fullest, elasticity = largest(share), (growth_w / self.cap_w)[share.argmax()]
                if abs(fullest - 1) <= 1e-13 * max(elasticity, 1):
                    return self.at_cap(powers_w)
                low, high, best_w = (level, high, powers_w) if fullest < 1 else (low, level, best_w)
                if elasticity > 0 and (ratio := 1 + (fullest - 1) * fullest / elasticity) > 0:
                    proposal = level / ratio
            if high - low <= 1e-14 * high:
                break
            level = proposal if low < proposal < high else math.sqrt(low * high) or high / 10
        return self.at_cap(best_w)


def _powers(
    coupling: Coupling, sinr: Floats, rising: Floats, near_w: Floats
) -> tuple[Floats, Floats] | None:
    """The solution of eta = sinr (F eta + c), and its change when `rising` grows by a factor e."""
    unit_w = np.where(sinr > 0, sinr, 1) * np.abs(coupling.interference @ near_w + coupling.noise_w)
    interference, noise = coupling.times(sinr).relative_to(unit_w)
    try:
        inverse = np.linalg.inv(np.eye(len(sinr)) - interference)
    except np.linalg.LinAlgError:
        return None
    is_on = sinr > 0
    share = inverse @ noise * is_on
    if not smallest(share[is_on]) > 0:
        return None
    growth = inverse @ (share * rising / np.where(is_on, sinr, 1))
    return share * unit_w, growth * unit_w
