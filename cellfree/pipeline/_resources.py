"""What to ask a cluster for. These are upper estimates, and a retry asks for a multiple."""

import math
from typing import NamedTuple

from cellfree._problem.scenario import Scenario
from cellfree._system_model.rules import has_orthogonal_pilots

BASE_MB = 500
BASE_MINUTES = 5
# A slow core's pace, in the rough operation counts below.
OPERATIONS_PER_SECOND = 1e9
# Per solve and pair of users, what a power method adds to the receiver's work.
SECONDS_PER_PAIR = {"gp": 2e-3, "bisection": 2e-3, "apg-fixed": 2e-3}
BYTES_PER_PAIR = {"gp": 10_000, "bisection": 1_000}


class Needs(NamedTuple):
    megabytes: int
    minutes: int


def needs(array_bytes: float = 0, seconds: float = 0) -> Needs:
    return Needs(BASE_MB + math.ceil(array_bytes / 1e6), BASE_MINUTES + math.ceil(seconds / 60))


def of_channels(scenario: Scenario, count: int) -> Needs:
    aps, users = scenario.source.frame.aps, scenario.source.frame.network_users
    if stored_realizations := scenario.source.frame.realizations:
        values = aps * users * stored_realizations
        return needs(100 * values, 2e-6 * values)
    correlated = {"three-slope-correlated": aps + users, "urban-micro": users}
    points = correlated.get(scenario.settings["propagation"], 0)
    operations = 100 * aps * users + points**3
    return needs(80 * aps * users + 60 * points**2, count * operations / OPERATIONS_PER_SECOND)


def of_solutions(scenario: Scenario, method: str, count: int) -> Needs:
    aps, users = scenario.source.frame.aps, scenario.source.frame.network_users
    is_orthogonal = has_orthogonal_pilots(scenario.settings)
    group = math.ceil(users / scenario.settings["pilot_length"]) if is_orthogonal else users
    antennas = aps * scenario.settings["antennas"] if scenario.settings["simulated_blocks"] else 0
    operations = 5 * aps * users * (users + group**2)
    operations += (scenario.settings["simulated_blocks"] or 0) * antennas * users * (users + 100)
    seconds = operations / OPERATIONS_PER_SECOND + 0.02 + SECONDS_PER_PAIR.get(method, 0) * users**2
    array_bytes = (100 * aps + 200 * antennas + BYTES_PER_PAIR.get(method, 100) * users) * users
    return needs(array_bytes + 100 * count * users, count * seconds)
