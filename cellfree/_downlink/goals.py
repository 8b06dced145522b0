"""What the certified methods seek, in the downlink and in its dual uplink.

The dual uplink has the transposed coupling, and at AP m the noise lambda_m: the price of that
AP's power. Whatever SINRs the downlink reaches within its caps P_m, the dual uplink reaches with
powers q that sum to sum_m lambda_m P_m. Here an AP's power is a share of its cap, so P_m = 1.
"""

import numpy as np

from cellfree._base.arrays import Floats, largest, smallest
from cellfree._control.caps import Caps, SharedCaps
from cellfree._control.coupling import Coupling
from cellfree._control.levels import MARGIN, highest_level, least_powers
from cellfree._control.objectives import ROUNDING_MARGIN, Guarantees


class Goal:
    """A value to maximise, under a floor on each user's SINR."""

    floor: Floats
    base_noise: Floats | float = 0.0
    """The dual uplink's noise at the price 0."""
    margin = MARGIN
    """The dual uplink aims this far below the floor, which proves a bound."""

    def powers(self, coupling: Coupling, near: Floats, caps: Caps) -> Floats | None:
        """The best downlink powers under a fixed coupling, if it can meet the floor."""
        raise NotImplementedError

    def value(self, sinr: Floats, total_w: float) -> float:
        raise NotImplementedError

    def fixed_bound(self, coupling: Coupling, near: Floats, caps: Caps) -> float:
        """No powers have a higher value under this coupling."""
        raise NotImplementedError

    def dual_powers(
        self, coupling: Coupling, near: Floats, tolerance: float = 1e-13
    ) -> Floats | None:
        """As `powers`, in the dual uplink."""
        raise NotImplementedError

    def dual_bound(self, price: Floats, dual_power: Floats, best_sinr: Floats) -> float:
        """No value is higher, if no weights beat `best_sinr` at this point of the dual uplink."""
        raise NotImplementedError


class Level(Goal):
    """The highest x at which every SINR reaches max(floor, x slope). The prices sum to 1."""

    def __init__(self, floor: Floats, slope: Floats) -> None:
        self.floor, self.slope = floor, slope
        self._total = SharedCaps(np.ones((1, len(slope))))

    def powers(self, coupling: Coupling, near: Floats, caps: Caps) -> Floats | None:
        return highest_level(coupling, self.floor * (1 + MARGIN), self.slope, near, caps)

    def value(self, sinr: Floats, total_w: float) -> float:
        rises = self.slope > 0
        return smallest(sinr[rises] / self.slope[rises]) if (sinr >= self.floor).all() else -np.inf

    def fixed_bound(self, coupling: Coupling, near: Floats, caps: Caps) -> float:
        power = highest_level(coupling, self.floor * (1 - MARGIN), self.slope, near, caps)
        if power is None:
            return np.inf
        return Guarantees(caps, self.floor, self.slope).bound(power, coupling.sinr(power))

    def dual_powers(
        self, coupling: Coupling, near: Floats, tolerance: float = 1e-13
    ) -> Floats | None:
        if not self.floor.any():
            balanced = _by_logarithmic_steps(coupling.times(self.slope), near, tolerance)
            if balanced is not None:
                return balanced
        floor = self.floor * (1 - self.margin)
        return highest_level(coupling, floor, self.slope, near, self._total, tolerance)

    def dual_bound(self, price: Floats, dual_power: Floats, best_sinr: Floats) -> float:
        share = dual_power / max(price.sum(), dual_power.sum())
        return Guarantees(self._total, self.floor, self.slope).bound(share, best_sinr)


class LeastPower(Goal):
    """The reciprocal of the total power in W. A share of AP m's cap costs P_m + lambda_m."""

    def __init__(self, floor: Floats, cap_w: Floats) -> None:
        self.floor, self.base_noise = floor, cap_w

    def powers(self, coupling: Coupling, near: Floats, caps: Caps) -> Floats | None:
        return least_powers(coupling, self.floor * (1 + MARGIN), near, caps)

    def value(self, sinr: Floats, total_w: float) -> float:
        return 1 / total_w if (sinr >= self.floor).all() else -np.inf

    def fixed_bound(self, coupling: Coupling, near: Floats, caps: Caps) -> float:
        power = least_powers(coupling, self.floor * (1 - MARGIN), near, None)
        return np.inf if power is None else self._bound(power.sum(), coupling.sinr(power))

    def dual_powers(
        self, coupling: Coupling, near: Floats, tolerance: float = 1e-13
    ) -> Floats | None:
        return least_powers(coupling, self.floor * (1 - self.margin), near, None)

    def dual_bound(self, price: Floats, dual_power: Floats, best_sinr: Floats) -> float:
        return self._bound(dual_power.sum() - price.sum() * ROUNDING_MARGIN, best_sinr)

    def _bound(self, least_w: float, sinr: Floats) -> float:
        """Powers that exceed no target lie below the least ones."""
        is_proof = least_w > 0 and (sinr * ROUNDING_MARGIN <= self.floor).all()
        return float(1 / least_w) if is_proof else np.inf


def _by_logarithmic_steps(coupling: Coupling, power: Floats, tolerance: float) -> Floats | None:
    """Equal SINRs for powers that sum to 1, by the bold steps of the uplink's `exact`.

    From nearby they are quicker than `highest_level`. None if one does not halve the spread.
    """
    limit = np.inf
    while True:
        power = power / power.sum()
        disturbance = coupling.interference @ power + coupling.noise_w
        excess = np.log(disturbance / power)
        spread = largest(excess) - smallest(excess)
        if not spread < limit:
            return None
        if spread <= tolerance:
            return power
        limit = spread / 2
        system = np.eye(len(power)) * (1 + 1e-13) - coupling.interference * (
            power / disturbance[:, None]
        )
        sides = np.column_stack([excess - largest(excess), np.ones(len(power))])
        x, y = np.linalg.solve(system, sides).T
        power = power * np.exp((x - (power @ x) / (power @ y) * y).clip(-30, 30))


def downlink_powers(dual: Coupling, dual_power: Floats) -> Floats:
    """The powers p that give the downlink the SINRs of its dual uplink, whatever the caps.

    They solve y = S^T y + q for y = p q / SINR, where S holds the dual uplink's shares of
    interference. With little noise that is nearly singular, and the budget fixes the size of y.
    """
    disturbance = dual.interference @ dual_power + dual.noise_w
    shares = dual.interference * dual_power / disturbance[:, None]
    y = np.abs(np.linalg.solve(np.eye(len(shares)) * (1 + 1e-15) - shares.T, dual_power))
    power = y / disturbance
    return power * (dual_power.sum() / (power @ dual.noise_w))
