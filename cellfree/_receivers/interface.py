"""What the alternating loop asks of a receiver."""

from typing import Protocol

from cellfree._arrays import Floats
from cellfree._receivers.coupling import Coupling


class Receiver(Protocol):
    def adapt(self, power_w: Floats) -> Floats:
        """Choose the weights for these powers, and return the SINRs."""

    def coupling(self) -> Coupling:
        """The paper's a, b and c for the current weights."""

    def weights(self) -> Floats:
        """The current (ap, user) weights u, in unit-norm columns."""
