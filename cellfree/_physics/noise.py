"""Thermal noise at an AP's receiver."""

from cellfree._physics.arrays import positive_number

# Rounded as in the paper, so that results match its authors' to the last digit.
BOLTZMANN_J_PER_K = 1.381e-23
BANDWIDTH_HZ = 20e6
NOISE_FIGURE_DB = 9.0
TEMPERATURE_K = 290.0


def thermal_noise_w(
    bandwidth_hz: float = BANDWIDTH_HZ,
    noise_figure_db: float = NOISE_FIGURE_DB,
    temperature_k: float = TEMPERATURE_K,
) -> float:
    """Noise power in W: bandwidth x Boltzmann's constant x temperature x noise figure."""
    return float(
        positive_number("bandwidth_hz", bandwidth_hz)
        * BOLTZMANN_J_PER_K
        * positive_number("temperature_k", temperature_k)
        * 10 ** (positive_number("noise_figure_db", noise_figure_db, or_zero=True) / 10)
    )


NOISE_POWER_W = thermal_noise_w()
