"""Total energy efficiency of the downlink, as an own metric.

The figures are those of Ngo, Tran, Duong, Matthaiou and Larsson, "On the Total Energy Efficiency
of Cell-Free Massive MIMO".
"""

import warnings

import cellfree


def energy_efficiency(results):
    """Bandwidth times sum SE, over all that the APs and their backhaul consume."""
    amplifier_efficiency = 0.4
    w_per_antenna = 0.2
    backhaul_w = 0.825
    backhaul_w_per_gbps = 0.25

    if (results.direction != "downlink").any():
        raise ValueError("energy_efficiency is for the downlink: set direction: downlink")
    rate_bps = results.bandwidth_hz * results.se.fillna(0)  # NaN beyond a scenario's users
    carried_gbps = (rate_bps * aps_per_user(results)).sum("user") / 1e9
    consumed_w = (
        results.ap_power_w.sum("ap") / amplifier_efficiency
        + results.aps * (w_per_antenna * results.antennas + backhaul_w)
        + backhaul_w_per_gbps * carried_gbps
    )
    efficiency = rate_bps.sum("user") / consumed_w / 1e6
    return efficiency.assign_attrs(long_name="Energy efficiency", units="Mbit/J")


def aps_per_user(results):
    """An AP carries the traffic of the users whom it serves, so a user counts once for each."""
    if "serving" in results:
        return results.serving.sum("ap")
    warnings.warn(
        "the dataset does not say who serves whom, so energy_efficiency assumes that serving_aps "
        "APs serve each user, or all APs if that is not set; add store: [serving]",
        cellfree.InputWarning,
        stacklevel=2,
    )
    return results.serving_aps.fillna(results.aps).clip(max=results.aps)
