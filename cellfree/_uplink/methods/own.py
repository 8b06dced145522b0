"""A function of the user's as a power method. Its answer is checked here; the loop scores it."""

from typing import Any

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._base.checks import real_array
from cellfree._base.errors import blaming
from cellfree._control.caps import CAP_TOLERANCE
from cellfree._control.found import Answer
from cellfree._control.weights import checked_weights
from cellfree._settings.declared import DEFAULT
from cellfree._system_model.network import Network
from cellfree._uplink.methods.rules import Rule


class OwnMethod(Rule):
    def __init__(self, network: Network, given: Answer) -> None:
        super().__init__(network, DEFAULT)
        answer, self.weights = given.value, None
        with blaming(given.name):
            if isinstance(answer, tuple) and len(answer) == 2 and np.ndim(answer[0]):
                answer, weights = answer
                self.weights = None if weights is None else checked_weights(network, weights)
            self._power_w = self._checked(answer)

    def start(self) -> Floats:
        return self._power_w

    def _checked(self, answer: Any) -> Floats:
        network = self.network
        if answer is None:
            raise ValueError("it returned nothing; return power_w, or (power_w, weights)")
        power_w = real_array("its powers", answer)
        if power_w.shape != (network.users,):
            raise ValueError(
                f"its powers must have the shape ({network.users},), one for each user, "
                f"not {power_w.shape}"
            )
        if not (is_valid := power_w >= 0).all():
            user = is_valid.argmin()
            raise ValueError(f"the power of user {user} is {power_w[user]}")
        if (is_over := power_w > self.cap_w * (1 + CAP_TOLERANCE)).any():
            user = is_over.argmax()
            is_undivided = (power_w <= network.max_power_w * (1 + CAP_TOLERANCE)).all()
            cause = (
                f"split_power divides {network.max_power_w[user]:g} W by the {network.antennas} "
                "antennas; use network.power_cap_w, or set split_power to false"
                if is_undivided
                else "the caps are network.power_cap_w"
            )
            raise ValueError(
                f"the power of user {user} is {power_w[user]:g} W, above its cap of "
                f"{self.cap_w[user]:g} W: {cause}"
            )
        return np.minimum(power_w, self.cap_w)
