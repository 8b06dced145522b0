"""Rules for which APs serve whom."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.arrays import Booleans, Floats
from cellfree._base.checks import whole_number
from cellfree._base.errors import blaming
from cellfree._own.function import Own, OwnFunction
from cellfree._system_model.gains import checked_gain, checked_serving
from cellfree._system_model.pilots import Pilots, pilot_groups

NEEDS_ORTHOGONAL_PILOTS = "the clusters dcc are defined for orthogonal pilots only"


def strongest_aps(gain: ArrayLike, count: int) -> Booleans:
    """A `serving` mask in which each user's `count` strongest APs decode it.

    Parameters
    ----------
    gain : (ap, user) array
        Linear power gains. Of equal gains the first AP wins.
    count : int
        APs per user. More than there are means all of them.
    """
    by_user = np.ascontiguousarray(checked_gain(gain).T)
    count = min(whole_number("count", count), by_user.shape[1])
    weakest = np.partition(by_user, -count, axis=1)[:, -count, None]
    serving = by_user >= weakest
    for user in np.flatnonzero(serving.sum(axis=1) > count):
        (tied,) = np.nonzero(by_user[user] == weakest[user])
        serving[user, tied[count - serving[user].sum() :]] = False
    return np.ascontiguousarray(serving.T)


def _dynamic_cooperation(gain: Floats, pilots: Pilots) -> Booleans:
    """A user's strongest AP serves it, and every AP serves its strongest user on each pilot."""
    groups = pilot_groups(pilots)
    if groups is None:
        raise ValueError(NEEDS_ORTHOGONAL_PILOTS)
    serving = strongest_aps(gain, 1)
    for group in groups:
        serving[np.arange(len(gain)), np.take(group, gain[:, group].argmax(axis=1))] = True
    return serving & (gain > 0)


RULES: dict[str, Callable[[Floats, Pilots], Booleans]] = {"dcc": _dynamic_cooperation}


def clusters_by_rule(
    rule: Own,
    gain: Floats,
    pilots: Pilots,
    rng: np.random.Generator,
    options: Mapping[str, Any] | None,
) -> Booleans:
    if isinstance(rule, str) and rule in RULES:
        return RULES[rule](gain, pilots)
    own = OwnFunction(rule, options)
    answer = own(gain.copy(), pilots=pilots.copy(), rng=rng)
    with blaming(own.name):
        serving = checked_serving(answer, gain.shape)
        is_served = (serving & (gain > 0)).any(axis=0)
        if not is_served.all():
            raise ValueError(f"user {is_served.argmin()} is served by no AP that hears it")
    return serving
