"""Doubts about the gains of a file, with remedies in terms of its unit."""

from cellfree._base.arrays import to_db
from cellfree._read.frame import Frame
from cellfree._read.units import OVER_NOISE_ADVICE, UNITS, as_stored
from cellfree._system_model.plausibility import FOR_ARRAYS, Advice, Budget, Strength, doubts


def doubts_of_file(strength: Strength, budget: Budget, unit: str, frame: Frame) -> dict[str, str]:
    if UNITS[unit].is_over_noise:
        strong = "they may be path losses, or be divided by the noise in W rather than mW"
        weak = f"the gains may not be divided by the noise, as --unit {unit} says they are"
    else:
        strong = {
            "linear": f"pass --unit amplitude if they are not squared, or {OVER_NOISE_ADVICE}",
            "amplitude": "if their squares are divided by the noise in W, pass --noise-power-w 1",
        }.get(unit, "if they are relative to the noise in dBm, pass --unit db-over-noise")
        weak = "check the unit of the gains"
    unheard = FOR_ARRAYS.unheard
    if strength.floor and (frame.realizations == 1 or frame.is_picked):
        mark = f"{as_stored(strength.floor, unit, budget.noise_power_w):g}"
        unheard = f"if {mark} marks no path, pass --blocked {mark}"
        if not frame.is_picked:
            unheard += " --drop-unheard"
    who = frame.user_in_words(strength.faintest_user, strength.faintest_realization)
    found = doubts(strength, budget, Advice(strong, weak, unheard, who))

    snr_db = to_db(budget.snr(strength.best_total))
    if budget.noise_power_w == 1 and unit == "linear" and -60 < snr_db < 0:
        found["weak"] = (
            f"with a noise power of 1 W the best user's SNR is only {snr_db:.0f} dB; if the gains "
            "are divided by the noise in mW, pass --unit linear-over-noise and no noise power"
        )
    return found
