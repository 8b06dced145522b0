"""`spectral_efficiency`: from its arguments to the formulas."""

import math
import warnings
from typing import Any

from cellfree._base.checks import positive_number, suggestion
from cellfree._base.errors import InputWarning
from cellfree._settings.declared import DEFAULT, SETTINGS, checked
from cellfree._system_model.network import check_frame, scheme_of
from cellfree._system_model.noise import NOISE_POWER_W
from cellfree.differentiable._arrays import Array, Arrays, as_array, read
from cellfree.differentiable._formulas import (
    downlink,
    maximum_ratio,
    uplink_with_best_weights,
    uplink_with_weights,
    zero_forcing,
)
from cellfree.differentiable._pilots import Sharing, sharing_of

SCHEMES = {"mr": maximum_ratio, "local-zf": zero_forcing}
CAPS = ("max_power_w", "split_power", "max_ap_power_w", "max_ap_power_dbm")


def spectral_efficiency(
    gain: Array,
    power_w: Array,
    *,
    pilots: Array | None = None,
    antennas: int = DEFAULT["antennas"],
    pilot_length: int | None = None,
    coherence_length: int = DEFAULT["coherence_length"],
    pilot_power_w: float = DEFAULT["pilot_power_w"],
    noise_power_w: float = NOISE_POWER_W,
    serving: Array | None = None,
    combining: str = DEFAULT["combining"],
    weights: Array | str | None = None,
    direction: str = DEFAULT["direction"],
    precoding: str | None = None,
    time_share: float = DEFAULT["time_share"],
    max_users_per_pilot: int | None = None,
    **caps: Any,
) -> Array:
    """Every user's SE in bit/s/Hz, as `cellfree.sinr` gives it, but with gradients.

    It covers ``mr`` and ``local-zf`` without correlation or line of sight. The leading axes of
    all arrays broadcast. Arguments that are not described here are those of `cellfree.Network`.

    Parameters
    ----------
    gain : (..., ap, user) array
        Linear power gains, not divided by noise. Zero is a blocked link.
    power_w : float, (..., user) array or (..., ap, user) array
        A power for each user in the uplink, and for each link in the downlink.
    pilots : (..., user) integers or (..., pilot_length, user) complex array, optional
        Indices from 0, or for ``mr`` unit-norm sequences. By default, those of `Network`.
    serving : (..., ap, user) booleans, optional
    weights : "optimal", "equal" or (..., ap, user) real array, optional
        The uplink's weights, at any scale. By default, the optimal ones for these powers.
    max_users_per_pilot : int, optional
        Optimal weights take a linear system for each user, with a row for each other user on its
        pilot. Where the pilots are traced, as by `jax.jit`, every user gets a row, unless this
        bounds their number.
    **caps
        `Network`'s limits on power, so that one set of arguments serves both. As in
        `cellfree.sinr` they have no effect: `within_caps` keeps powers below them.

    Returns
    -------
    (..., user) array
        Of the arguments' library, device and precision. A user that no AP serves gets 0.

    Raises
    ------
    ValueError
        For a bad shape, setting or value. Traced values cannot raise: their network gets NaN.

    Notes
    -----
    The downlink's signal grows with the root of a link's power, whose slope at 0 is infinite.
    At exactly 0 the gradient leaves that term out.
    """
    _refuse_all_but_caps(caps)
    settings = checked(
        antennas=antennas,
        coherence_length=coherence_length,
        pilot_power_w=pilot_power_w,
        combining=combining,
        direction=direction,
        precoding=precoding,
        time_share=time_share,
    )
    if settings["time_share"] > 1:
        raise ValueError(f"time_share must be at most 1, not {time_share!r}")
    noise_power_w = positive_number("noise_power_w", noise_power_w)
    if weights is None or isinstance(weights, str):
        rule, weights = SETTINGS["weights"].check(weights or "optimal"), None
    else:
        rule = "given"

    arrays = Arrays(power_w=power_w, gain=gain, weights=weights, pilots=pilots, serving=serving)
    xp, shape = arrays.xp, tuple(as_array("gain", gain).shape)
    if len(shape) < 2 or 0 in shape:
        raise ValueError(f"gain must have the axes (..., ap, user), none empty, not {shape}")
    aps, users = shape[-2:]
    gain = arrays.non_negative("gain", gain, ap=aps, user=users)
    if noise_power_w == NOISE_POWER_W and read(xp.any(gain > 1)):
        message = "gains exceed 1; if they are divided by the noise, give noise_power_w=1"
        warnings.warn(message, InputWarning, stacklevel=2)
    is_active = gain > 0
    if serving is not None:
        serving = arrays.real("serving", serving, ap=aps, user=users)
        arrays.require((serving == 0) | (serving == 1), 2, "serving must hold only 0 and 1")
        is_active = is_active & (serving == 1)
    sharing = sharing_of(arrays, pilots, pilot_length, max_users_per_pilot, (aps, users))
    check_frame(sharing.pilot_length, settings["coherence_length"])

    scheme = scheme_of(settings)
    _check_scheme(arrays, scheme, sharing, settings["antennas"])
    pilot_energy = settings["pilot_power_w"] * sharing.pilot_length
    links = SCHEMES[scheme](gain / noise_power_w, sharing, pilot_energy, settings["antennas"])
    links = links._replace(amplitude=xp.where(is_active, links.amplitude, 0.0))

    if settings["direction"] == "downlink":
        if rule != "optimal":
            raise ValueError("the downlink takes a power for each link, and no weights")
        sinr = downlink(links, arrays.non_negative("power_w", power_w, ap=aps, user=users))
    elif rule == "optimal":
        sinr = uplink_with_best_weights(links, arrays.non_negative("power_w", power_w, user=users))
    else:
        weights = arrays.real("weights", 1 if rule == "equal" else weights, ap=aps, user=users)
        arrays.require(xp.isfinite(weights), 2, "weights must be finite")
        power_w = arrays.non_negative("power_w", power_w, user=users)
        sinr = uplink_with_weights(links, power_w, xp.where(is_active, weights, 0.0))

    data_share = settings["time_share"] * (1 - sharing.pilot_length / settings["coherence_length"])
    return arrays.nan_where_wrong(xp.log1p(sinr) * (data_share / math.log(2)), own_axes=1)


def _refuse_all_but_caps(arguments: dict[str, Any]) -> None:
    for name in arguments:
        if name in ("correlation", "rician_factor", "steering"):
            raise ValueError(
                f"{name}: spectral_efficiency covers only fading without correlation or line of "
                "sight; cellfree.score takes the rest, without gradients"
            )
        if name not in CAPS:
            hint = "" if name in SETTINGS else suggestion(name, SETTINGS)
            raise ValueError(f"spectral_efficiency has no argument '{name}'{hint}")


def _check_scheme(arrays: Arrays, scheme: str, sharing: Sharing, antennas: int) -> None:
    if scheme not in SCHEMES:
        raise ValueError(
            f"spectral_efficiency covers {' and '.join(SCHEMES)}, not {scheme}; cellfree.score "
            "takes every scheme, without gradients"
        )
    if scheme == "local-zf":
        if sharing.has_sequences:
            raise ValueError("local-zf needs orthogonal pilots; give their indices, not sequences")
        message = f"local-zf needs more antennas than pilots in use, but has antennas={antennas}"
        arrays.require(sharing.pilots_in_use() < antennas, 0, message)
