"""What stands before and after `spectral_efficiency` in a loss."""

import math
from typing import Any

from cellfree._base.checks import positive_number, suggestion
from cellfree._settings.declared import DEFAULT, SETTINGS, checked
from cellfree.differentiable._arrays import Array, Arrays, as_array

# The settings of `spectral_efficiency` that do not bear on the caps.
OTHER_SETTINGS = (
    "pilots",
    "pilot_length",
    "coherence_length",
    "pilot_power_w",
    "noise_power_w",
    "combining",
    "weights",
    "precoding",
    "time_share",
    "max_users_per_pilot",
)


def smooth_min(values: Array, sharpness: float = 20.0, *, axis: int = -1) -> Array:
    """-log(sum(exp(-sharpness values))) / sharpness, along an axis.

    Of n values it lies at most log(n) / sharpness below the least, and never above. Unlike the
    minimum it has a gradient in all of them. A value of +inf is left out, which serves for padding.

    Parameters
    ----------
    values : array
    sharpness : float
        In the inverse of the values' unit. The default suits an SE in bit/s/Hz.
    axis : int
    """
    sharpness = positive_number("sharpness", sharpness)
    arrays = Arrays(values=values)
    xp, values = arrays.xp, arrays.real("values", values)
    if not -values.ndim <= axis < values.ndim:
        raise ValueError(f"values of the shape {tuple(values.shape)} have no axis {axis}")
    least = xp.min(values, axis=axis, keepdims=True)
    total = xp.sum(xp.exp(-sharpness * (values - least)), axis=axis)
    return xp.squeeze(least, axis=axis) - xp.log(total) / sharpness


def within_caps(
    output: Array,
    *,
    direction: str = DEFAULT["direction"],
    antennas: int = DEFAULT["antennas"],
    max_power_w: Array = DEFAULT["max_power_w"],
    split_power: bool = DEFAULT["split_power"],
    max_ap_power_w: Array = DEFAULT["max_ap_power_w"],
    max_ap_power_dbm: Array | None = None,
    serving: Array | None = None,
    **settings: Any,
) -> Array:
    """Powers in W within the caps, as a smooth function of a model's output x.

    In the uplink, user k sends the share e^x_k / (1 + e^x_k) of its cap. In the downlink, AP m
    spends the share e^x_mk / (1 + sum_i e^x_mi) of its cap on user k. Arguments that are not
    described here are those of `cellfree.Network`.

    Parameters
    ----------
    output : (..., user) array, or in the downlink (..., ap, user)
        Any finite numbers.
    antennas : int
        Give it as for the network: with `split_power` it divides the uplink's cap.
    max_power_w : float or (..., user) array
    max_ap_power_w, max_ap_power_dbm : float or (..., ap) array
    serving : (..., ap, user) booleans, optional
        In the downlink, links that are off get no power. `gain > 0` turns off the blocked ones.
    **settings
        The other settings of `spectral_efficiency`, which have no effect here. Pass both the same.

    Returns
    -------
    array
        Of the output's shape, library, device and precision.
    """
    for name in settings:
        if name not in OTHER_SETTINGS:
            hint = "" if name in SETTINGS else suggestion(name, SETTINGS)
            raise ValueError(f"within_caps has no argument '{name}'{hint}")
    direction, antennas, split_power = checked(
        direction=direction, antennas=antennas, split_power=split_power
    ).values()
    arrays, shape = Arrays(output=output), tuple(as_array("output", output).shape)
    if direction == "uplink":
        if not shape:
            raise ValueError("output must have the axes (..., user), not be one number")
        output = arrays.real("output", output, user=shape[-1])
        cap_w = arrays.non_negative("max_power_w", max_power_w, user=shape[-1])
        if split_power:
            cap_w = cap_w / antennas
        return arrays.nan_where_wrong(cap_w * _shares(arrays, output[..., None])[..., 0], 1)

    if len(shape) < 2:
        raise ValueError(f"the downlink's output must have the axes (..., ap, user), not {shape}")
    aps, users = shape[-2:]
    output = arrays.real("output", output, ap=aps, user=users)
    if max_ap_power_dbm is not None:
        if not (isinstance(max_ap_power_w, float) and max_ap_power_w == DEFAULT["max_ap_power_w"]):
            raise ValueError("give max_ap_power_w or max_ap_power_dbm, not both")
        cap_dbm = arrays.real("max_ap_power_dbm", max_ap_power_dbm, ap=aps)
        max_ap_power_w = 10 ** (cap_dbm / 10) / 1000
    cap_w = arrays.non_negative("max_ap_power_w", max_ap_power_w, ap=aps)
    if serving is not None:
        is_on = arrays.real("serving", serving, ap=aps, user=users) != 0
        output = arrays.xp.where(is_on, output, -math.inf)
    return arrays.nan_where_wrong(cap_w[..., None] * _shares(arrays, output), 2)


def _shares(arrays: Arrays, x: Array) -> Array:
    """e^x / (1 + sum(e^x)) along the last axis, less a margin so that rounding stays below 1."""
    xp = arrays.xp
    largest = xp.max(x, axis=-1, keepdims=True)
    shift = xp.where(largest > 0, largest, 0.0)
    terms = xp.exp(x - shift)
    margin = (x.shape[-1] + 4) * float(xp.finfo(arrays.dtype).eps)
    return (1 - margin) * terms / (xp.exp(-shift) + xp.sum(terms, axis=-1, keepdims=True))
