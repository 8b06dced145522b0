"""The sizes that costs depend on: of a network, or of a scenario whose networks are yet to come."""

import math

import numpy as np

from cellfree._costs.model import Size
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network, has_simple_fading, scheme_of
from cellfree._system_model.pilots import pilot_groups
from cellfree._system_model.rules import gives_simple_fading, serving_per_user


def size_of(network: Network) -> Size:
    groups, links = pilot_groups(network.pilots), np.count_nonzero(network.active)
    return Size(
        network.aps,
        network.users,
        network.antennas,
        group=network.users if groups is None else max(map(len, groups)),
        serving=links / network.users,
        shares_aps=groups is not None and links == network.gain.size,
        direction=network.direction,
        scheme=network.scheme,
        has_simple_fading=has_simple_fading(network),
        blocks=network.fading_blocks,
    )


def network_bytes(size: Size) -> int:
    """About what a network holds while it waits in a batch."""
    matrices = 0 if size.has_simple_fading else 2 * size.antennas**2
    return 8 * size.aps * size.users * (4 + matrices) + 4000


def expected_size(
    settings: Settings, group: int | None, active_aps: float, is_orthogonal: bool
) -> Size:
    """`group` is that of stored pilots. A user has at most `active_aps`, whatever the rule."""
    aps, users = settings["aps"], settings["users"]
    serving, per_pilot = (
        min(serving_per_user(settings), active_aps),
        users / settings["pilot_length"],
    )
    group = group or math.ceil(per_pilot + math.sqrt(max(per_pilot - 1, 0)))
    return Size(
        aps,
        users,
        settings["antennas"],
        group=min(group, users) if is_orthogonal else users,
        serving=serving,
        shares_aps=is_orthogonal and serving == aps,
        direction=settings["direction"],
        scheme=scheme_of(settings),
        has_simple_fading=gives_simple_fading(settings),
        blocks=settings["fading_blocks"],
    )
