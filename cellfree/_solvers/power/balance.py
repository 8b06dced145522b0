"""A start from which the Newton methods save a round."""

from cellfree._arrays import Floats
from cellfree._solvers.vectors import largest
from cellfree._system_model.network import Network

BALANCING_STEPS = 3
# A user's share grows more slowly than its power, so a plain correction would fall short.
OVERRELAXATION = 1.5


def balanced_start(network: Network) -> Floats:
    """Give each user about the same share of what the APs receive."""
    power_w = cap_w = network.power_cap_w
    for _ in range(BALANCING_STEPS):
        received_w = network.gain @ power_w + network.noise_power_w
        share = power_w * ((1 / received_w) @ network.gain)
        fraction = power_w * share**-OVERRELAXATION / cap_w
        power_w = cap_w * (fraction / largest(fraction))
    return power_w
