"""Thermal noise at an AP's receiver."""

from cellfree._settings.declared import DEFAULT, checked, ignored_by, pick
from cellfree._settings.setting import Settings

# Rounded as in the paper, so that results match its authors' to the last digit.
BOLTZMANN_J_PER_K = 1.381e-23
_THERMAL = ("bandwidth_hz", "noise_figure_db", "temperature_k")


def thermal_noise_w(
    bandwidth_hz: float = DEFAULT["bandwidth_hz"],
    noise_figure_db: float = DEFAULT["noise_figure_db"],
    temperature_k: float = DEFAULT["temperature_k"],
) -> float:
    """Noise power in W: bandwidth x Boltzmann's constant x temperature x noise figure."""
    bandwidth_hz, noise_figure_db, temperature_k = checked(
        bandwidth_hz=bandwidth_hz, noise_figure_db=noise_figure_db, temperature_k=temperature_k
    ).values()
    return bandwidth_hz * BOLTZMANN_J_PER_K * temperature_k * 10 ** (noise_figure_db / 10)


NOISE_POWER_W = thermal_noise_w()


def noise_of(settings: Settings) -> float:
    """The noise power in W that was given, or else the thermal one."""
    return settings["noise_power_w"] or thermal_noise_w(**pick(settings, *_THERMAL))


def ignored_by_noise(settings: Settings) -> list[str]:
    is_given = settings["noise_power_w"]
    return ignored_by("noise_power_w", pick(settings, *_THERMAL)) if is_given else []
