"""From the flags and the user's files to networks."""

from argparse import Namespace
from typing import Any

import numpy as np

from cellfree._files.companions import read_companions
from cellfree._files.gains import READING, read_gains
from cellfree._physics.network import Network, network_by_rules
from cellfree._physics.noise import NOISE_POWER_W
from cellfree._physics.units import from_db, to_db

SETTINGS = (
    "antennas",
    "coherence_length",
    "pilot_length",
    "pilot_assignment",
    "serving_aps",
    "split_power",
    "seed",
)


class Problem:
    def __init__(self, arguments: Namespace) -> None:
        self._arguments = arguments
        flags = vars(arguments)
        settings = {name: flags[name] for name in SETTINGS}
        for power in ("max_power", "pilot_power", "noise_power"):
            settings[f"{power}_w"] = _watts(power, flags)
        self._settings = {name: value for name, value in settings.items() if value is not None}
        self.gains = read_gains(
            arguments.file,
            **{name: flags[name] for name in READING},
            noise_power_w=self._settings.get("noise_power_w", NOISE_POWER_W),
            skip_variables=(arguments.pilots_variable, arguments.serving_variable),
        )
        self.realizations, aps, users = self.gains.realizations.shape
        self._companions = read_companions(
            aps,
            users,
            pilots_file=arguments.pilots or (arguments.pilots_variable and arguments.file),
            pilots_variable=arguments.pilots_variable,
            serving_file=arguments.serving or (arguments.serving_variable and arguments.file),
            serving_variable=arguments.serving_variable,
            transpose=arguments.transpose,
        )
        self._companions.check_realizations(self.realizations)

    def network(self, realization: int) -> Network:
        settings = self._settings | self._companions.of(realization)
        try:
            gain = self.gains.realizations[realization]
            return network_by_rules(gain, realization=realization, **settings)
        except ValueError as error:
            place = f"realization {realization}: " if realization else ""
            raise ValueError(f"{place}{error}") from None

    def assumptions(self, network: Network) -> dict[str, str]:
        """What was read and assumed, for the user to check."""
        count = f"{self.realizations} realizations of " if self.realizations > 1 else ""
        shape = f"{count}{network.aps} APs x {network.users} users"
        cap_mw = np.unique(network.power_cap_w * 1000)
        cap = f"{cap_mw[0]:.4g}" + (f" to {cap_mw[-1]:.4g}" if len(cap_mw) > 1 else "")
        radio = [
            f"{network.antennas} antenna{'s' * (network.antennas > 1)} per AP",
            f"cap {cap} mW",
            f"pilots {network.pilot_power_w * 1000:.4g} mW",
            f"noise {to_db(network.noise_power_w * 1000):.1f} dBm",
        ]
        if network.serving is not None:
            radio.append(f"{network.serving.sum(axis=0).mean():.3g} serving APs per user")
        frame = f"{network.pilot_length} of {network.coherence_length} symbols"
        return {
            "gains": ", ".join([shape, f"unit {self.gains.unit}", *self.gains.notes]),
            "pilots": f"{frame}, {self._pilot_origin(network)}",
            "radio": ", ".join(radio),
        }

    def _pilot_origin(self, network: Network) -> str:
        arguments = self._arguments
        if self._companions.pilots is not None:
            origin = arguments.pilots_variable or arguments.pilots
            return f"from {origin} ({self._companions.pilots_note})"
        rule = arguments.pilot_assignment or "default"
        if rule in ("default", "greedy") and network.users <= network.pilot_length:
            return "one for each user"
        words = "one each while they last, then random" if rule == "default" else rule
        return words if rule == "greedy" else f"{words} (seed {arguments.seed})"


def _watts(power: str, flags: dict[str, Any]) -> Any:
    """A float, a list with one per user, or None."""
    watts, dbm = flags[f"{power}_w"], flags[f"{power}_dbm"]
    if watts is not None and dbm is not None:
        flag = f"--{power.replace('_', '-')}"
        raise ValueError(f"give {flag}-w or {flag}-dbm, not both")
    if dbm is not None:
        with np.errstate(over="ignore"):
            watts = from_db(dbm) / 1000
    return None if watts is None else np.squeeze(watts).tolist()
