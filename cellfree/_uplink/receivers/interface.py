"""What the alternating loop asks of a receiver."""

from cellfree._base.arrays import Floats
from cellfree._control.coupling import Coupling
from cellfree._schemes.moments import BoundKind


class Receiver:
    """An instance serves one network, and is adapted again and again to new powers."""

    bound_kind: BoundKind = "proven"
    """The certificate needs the best receiver for the powers: for the fading, or for a sample."""

    def adapt(self, power_w: Floats) -> Floats:
        """Choose the combiners and weights for these powers, and return the SINRs."""
        raise NotImplementedError

    def coupling(self) -> Coupling:
        """The paper's a, b and c for the current combiners and weights."""
        raise NotImplementedError

    def tangent(self) -> Coupling | None:
        """The F and c that also follow the combiners' change with the powers, if that matters.

        For the best receiver it does not, to first order. Entries can be negative.
        """
        return None

    def preview(self) -> "Receiver | None":
        """A rough but much cheaper receiver, if there is one, for a first step."""
        return None

    def weights(self) -> Floats:
        """The current (ap, user) weights u, in unit-norm columns. They can be complex."""
        raise NotImplementedError

    def sampling_errors(self, power_w: Floats) -> Floats | None:
        """(draw, user) Errors in log SINR that other samples would make at the current powers."""
        return None
