"""Rules that set the powers at once. An AP that serves nobody is silent."""

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._control.found import Found
from cellfree._downlink.precoders import CentralPrecoders, LocalPrecoders
from cellfree._settings.setting import Settings
from cellfree._system_model.estimation import estimate_power


def full_power(precoders: LocalPrecoders | CentralPrecoders, settings: Settings) -> Found:
    """Ngo et al.'s "no power control": each AP spends its cap in proportion to its estimates.

    Centralized precoders get equal powers, which are raised until an AP meets its cap.
    """
    if isinstance(precoders, LocalPrecoders):
        return _in_proportion(precoders, estimate_power(precoders.network))
    weights = precoders.usual_weights
    power_w = precoders.caps(weights).filled(np.ones(precoders.network.users))
    return precoders.found(power_w, weights, [])


def fractional(precoders: LocalPrecoders | CentralPrecoders, settings: Settings) -> Found:
    """The rules of Demir, Bjornson and Sanguinetti, with the exponent v.

    Locally, each AP spends its cap in proportion to gain^v. For centralized precoders, let g_k be
    the sum of user k's serving gains, and o_k the largest share of its power at one AP. Then

        p_k = g_k^v / sqrt(o_k) / max_{m serves k} sum_{i served by m} g_i^v sqrt(o_i) / P_m.
    """
    network, exponent = precoders.network, settings["fractional_exponent"]
    if isinstance(precoders, LocalPrecoders):
        level = exponent * np.log(np.where(network.active, network.gain, 1))
        level = np.where(network.active, level, -1e300)
        return _in_proportion(precoders, np.exp(level - level.max(axis=1, keepdims=True)))
    serving = np.ones(network.gain.shape, bool) if network.serving is None else network.serving
    gain = (network.gain * serving).sum(axis=0)
    demand = (gain / gain.max()) ** exponent
    root_share = np.sqrt(precoders.shares(precoders.usual_weights).max(axis=0))
    load = serving @ (demand * root_share) / network.max_ap_power_w
    power_w = demand / root_share / (serving * load[:, None]).max(axis=0)
    return precoders.found(power_w, precoders.usual_weights, [])


def _in_proportion(precoders: LocalPrecoders, demand: Floats) -> Found:
    demand = demand * precoders.network.active
    total = demand.sum(axis=1, keepdims=True)
    link_power_w = (
        demand / np.where(total > 0, total, 1) * precoders.network.max_ap_power_w[:, None]
    )
    return precoders.found(*precoders.point_of(np.sqrt(link_power_w)), [])
