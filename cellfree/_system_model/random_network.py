"""Networks with APs and users dropped at random."""

import dataclasses
import warnings
from typing import Any

from cellfree._checks import suggestion
from cellfree._settings.declared import names
from cellfree._settings.setting import Group
from cellfree._system_model.network import Network
from cellfree._system_model.propagation import Deployment
from cellfree._system_model.rules import network_by_rules
from cellfree._warnings import InputWarning

_ARGUMENTS = {field.name for field in dataclasses.fields(Network)} - {"gain"}
_SETTINGS = {*_ARGUMENTS, *names(Group.DEPLOYMENT, Group.NETWORK)}


def random_network(
    aps: int, users: int, seed: int = 0, *, realization: int = 0, **settings: Any
) -> Network:
    """Drop APs and users uniformly on a square, and draw their gains and pilots.

    Parameters
    ----------
    aps, users : int
        The network's size.
    seed, realization : int
        A study with this seed and these settings has the same network at this index.
    propagation : {"three-slope", "three-slope-correlated", "urban-micro"}
        The model of path loss and shadowing.
    area_side_m : float, default 1000
    wrap_around : bool, default True
    shadowing_db : float, optional
        Standard deviation of the shadowing: 8 dB, or 4 dB for ``urban-micro``.
    carrier_hz, ap_height_m, user_height_m : float, default 1900e6, 15, 1.65
        They set the loss of the three-slope models.
    pilot_assignment : str, default "default"
        A rule of `assign_pilots`.
    serving_aps : int, optional
        Decode each user at only this many of its strongest APs.
    **settings
        Any argument of `Network`.
    """
    for name in settings.keys() - _SETTINGS:
        raise ValueError(f"random_network has no setting '{name}'{suggestion(name, _SETTINGS)}")
    shaping = {name: settings.pop(name) for name in settings.keys() & names(Group.DEPLOYMENT)}
    site = Deployment(aps, users, **shaping)
    for message in site.ignored:
        warnings.warn(message, InputWarning, stacklevel=2)
    gain = site.draw_gain(seed, realization)
    return network_by_rules(gain, seed=seed, realization=realization, **settings)
