"""Accelerated projected gradient on a smoothed minimum, for local precoders."""

import functools
from typing import NamedTuple

import numpy as np

from cellfree._base.arrays import Floats, smallest
from cellfree._control.found import Found, out_of_rounds
from cellfree._downlink.methods.gradient import Climber
from cellfree._downlink.methods.rules import full_power
from cellfree._downlink.precoders import LocalPrecoders
from cellfree._settings.setting import Settings


class _Stage(NamedTuple):
    sharpness: float
    """Smoothing costs about 2 / sharpness of the min SINR."""
    flat: float
    """A round ends at this relative gradient."""


# One stage per round. The last one repeats, and only it may end the solve.
STAGES = (
    _Stage(3, 1e-2),
    _Stage(1e1, 1e-2),
    _Stage(1e2, 3e-3),
    _Stage(1e3, 3e-4),
    _Stage(1e4, 2e-4),
)


def apg(precoders: LocalPrecoders, settings: Settings) -> Found:
    start = full_power(precoders, settings)
    climber = Climber(precoders, start.power_w, start.weights, settings["joint_precoding"])
    best, history = climber.point(), [smallest(start.sinr)]
    for index in range(settings["max_rounds"]):
        stage = STAGES[min(index, len(STAGES) - 1)]
        score = functools.partial(_smoothed_minimum, stage.sharpness)
        climber.climb(score, stage.flat, settings["max_iterations"])
        if (lowest := smallest(climber.sinr())) > max(history):
            best = climber.point()
        previous_se, se = precoders.network.spectral_efficiency([history[-1], lowest])
        if stage is STAGES[-1] and abs(se - previous_se) < settings["tolerance"] * min(1, se):
            return precoders.found(*best, history)
        history.append(lowest)
    return precoders.found(*best, history[:-1], converged=False, failure=out_of_rounds(settings))


def _smoothed_minimum(sharpness: float, sinr: Floats) -> tuple[float, Floats]:
    """-log(sum_k exp(-sharpness log SINR_k)) / sharpness. Logarithms free it of any scale."""
    lowest = smallest(sinr)
    emphasis = (lowest / sinr) ** sharpness
    total = emphasis.sum()
    return np.log(lowest) - np.log(total) / sharpness, emphasis / (total * sinr)
