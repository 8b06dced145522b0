"""Warnings about gains and powers that no radio network has, with the likely cause."""

import warnings
import weakref
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellfree._base.arrays import Floats, to_db
from cellfree._base.errors import InputWarning

# Free space alone loses 31 dB over one metre at 900 MHz.
STRONGEST_LINK = 1e-2
STRONGEST_TYPICAL_LINK = 1e-4
# SNRs, summed over all antennas. Below the first, no user reaches 0.015 bit/s/Hz. The second is
# far beyond what distance and shadowing do to a user within a network's area.
LEAST_BEST_SNR = 1e-2
LEAST_SNR = 1e-5
# Thermal noise over 10 GHz with a 20 dB noise figure is -54 dBm.
MOST_NOISE_W = 1e-8
LEAST_POWER_W = 1e-6
VALUES_AT_ONCE = 2**20

# The kinds of doubt that a file's reader has raised, by the id of the array that it returned.
_raised: dict[int, set[str]] = {}


class Budget(NamedTuple):
    """What turns a gain into an SNR."""

    noise_power_w: float
    power_w: float
    """The highest cap, or the pilots' energy if poor estimates are the tighter limit."""
    antennas: int

    def snr(self, gain: float) -> float:
        return gain * self.antennas * self.power_w / self.noise_power_w


class Strength(NamedTuple):
    """Linear gains that sum up a set of networks. A user's total is its sum over the APs."""

    strongest: float
    typical: float
    best_total: float
    heard_share: float
    least_total: float
    faintest_user: int
    faintest_realization: int
    floor: float | None
    """The gain of that user, if it is the same at every AP."""

    @classmethod
    def of(cls, gain: NDArray[Any]) -> "Strength":
        """Of one matrix, or of a stack."""
        stack = gain if gain.ndim == 3 else gain[None]
        step = max(1, VALUES_AT_ONCE // stack[0].size)
        return cls.of_pieces(stack[at : at + step] for at in range(0, len(stack), step))

    @classmethod
    def of_pieces(cls, pieces: Iterable[Floats]) -> "Strength":
        """Of consecutive pieces of a stack."""
        each, first = [], 0
        for piece in pieces:
            each.append(cls._of_piece(piece, first))
            first += len(piece)
        return min(each, key=lambda one: one.least_total)._replace(
            strongest=max(one.strongest for one in each),
            typical=float(np.median([one.typical for one in each])),
            best_total=max(one.best_total for one in each),
            heard_share=max(one.heard_share for one in each),
        )

    @classmethod
    def _of_piece(cls, gain: Floats, first: int) -> "Strength":
        heard, totals = gain[gain > 0], gain.sum(axis=1)
        realization, user = np.unravel_index(totals.argmin(), totals.shape)
        faintest = gain[realization, :, user]
        return cls(
            strongest=float(gain.max()),
            typical=float(np.median(heard)) if heard.size else 0.0,
            best_total=float(totals.max()),
            heard_share=heard.size / gain.size,
            least_total=float(totals.min()),
            faintest_user=int(user),
            faintest_realization=first + int(realization),
            floor=float(faintest[0]) if (faintest == faintest[0]).all() else None,
        )


class Advice(NamedTuple):
    """What to do about each kind of doubt, which depends on where the gains came from."""

    strong: str
    weak: str
    unheard: str
    faintest: str = ""
    """That user in words, if its index does not say enough."""


FOR_ARRAYS = Advice(
    strong="square them if they are amplitudes, and if they are divided by the noise, multiply "
    "them by it or pass noise_power_w=1",
    weak="check that the gains are linear power gains",
    unheard="check its gains, or leave it out",
)
FOR_MODELS = Advice(
    strong="a propagation model takes distances in metres, and returns gains in dB",
    weak="check the area and the propagation model, whose distances are in metres",
    unheard="check its position",
)


def doubts(strength: Strength, budget: Budget, advice: Advice) -> dict[str, str]:
    """A warning for each kind of doubt that applies."""
    found = {}
    is_strong = strength.strongest >= STRONGEST_LINK or strength.typical >= STRONGEST_TYPICAL_LINK
    # With a noise power of 1 or so, the gains are knowingly divided by the real one.
    if is_strong and budget.noise_power_w <= MOST_NOISE_W:
        found["strong"] = (
            f"no radio link is this strong: the gains reach {to_db(strength.strongest):z.0f} dB, "
            f"and their median is {to_db(strength.typical):z.0f} dB. Check that they are gains; "
            f"{advice.strong}"
        )
    best_snr, least_snr = budget.snr(strength.best_total), budget.snr(strength.least_total)
    if best_snr < LEAST_BEST_SNR:
        found["weak"] = (
            f"the SNR is too low to decode anybody, {to_db(best_snr):z.0f} dB at best: "
            f"{_cause_of_weakness(budget, advice)}"
        )
    elif least_snr < LEAST_SNR:
        who = advice.faintest or f"user {strength.faintest_user}"
        found["unheard"] = (
            f"no AP can hear {who}, counting from 0: its SNR is {to_db(least_snr):z.0f} dB, which "
            f"holds the min SE near 0; {advice.unheard}"
        )
    return found


def may_be_doubted(least_total: float, best_total: float, budget: Budget) -> bool:
    """A quick test that most gains pass, which spares them the cost of a `Strength`."""
    return (
        (best_total >= STRONGEST_TYPICAL_LINK and budget.noise_power_w <= MOST_NOISE_W)
        or budget.snr(best_total) < LEAST_BEST_SNR
        or budget.snr(least_total) < LEAST_SNR
    )


def warn_about_gains(
    gain: NDArray[Any], budget: Budget, advice: Advice = FOR_ARRAYS, stacklevel: int = 2
) -> None:
    """At most one `InputWarning`, for a matrix or a stack of valid gains.

    `stacklevel` counts as if the caller were warning.
    """
    totals = np.einsum("...au->...u", gain)
    if not may_be_doubted(float(totals.min()), float(totals.max()), budget):
        return
    strength = Strength.of(gain)
    if gain.ndim == 3:
        who = f"user {strength.faintest_user} in realization {strength.faintest_realization}"
        advice = advice._replace(faintest=who)
    known = _raised.get(id(gain)) or _raised.get(id(gain.base)) or set()
    new = [line for kind, line in doubts(strength, budget, advice).items() if kind not in known]
    if new:
        warnings.warn(". Also, ".join(new), InputWarning, stacklevel=stacklevel + 1)


def do_not_repeat(gain: Floats, kinds: Iterable[str]) -> None:
    """These doubts have been raised for this array, and so for its views, while it lives."""
    _raised[id(gain)] = set(kinds)
    weakref.finalize(gain, _raised.pop, id(gain))


def _cause_of_weakness(budget: Budget, advice: Advice) -> str:
    noise_dbm, power_dbm = to_db([budget.noise_power_w * 1000, budget.power_w * 1000])
    if budget.noise_power_w > MOST_NOISE_W:
        return f"the noise power is {noise_dbm:z.0f} dBm, where about -92 dBm is usual"
    if budget.power_w < LEAST_POWER_W:
        return f"the data or pilot power is only {power_dbm:z.0f} dBm"
    return f"{advice.weak}; check the powers too, and the noise power of {noise_dbm:z.0f} dBm"
