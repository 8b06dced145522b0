"""How the powers set the SINRs while the receiver is held fixed."""

from typing import NamedTuple

from cellfree._base.arrays import Booleans, Floats


class Coupling(NamedTuple):
    """How powers eta set the SINRs under fixed weights: 1 / SINR = (F eta + c) / eta."""

    interference: Floats
    """(user, user) F, the paper's a + b."""
    noise_w: Floats
    """(user,) The paper's c."""

    def inverse_sinr(self, power_w: Floats) -> Floats:
        return (self.interference.dot(power_w) + self.noise_w) / power_w

    def sinr(self, power_w: Floats) -> Floats:
        return power_w / (self.interference.dot(power_w) + self.noise_w)

    def times(self, factor: Floats) -> "Coupling":
        """With each user's interference and noise multiplied by its factor."""
        return Coupling(self.interference * factor[:, None], self.noise_w * factor)

    def among(self, is_on: Booleans) -> "Coupling":
        """With the other users silent, and left out."""
        return Coupling(self.interference[is_on][:, is_on], self.noise_w[is_on])

    def relative_to(self, unit_w: Floats) -> "Coupling":
        """The same coupling, for powers that are measured in a unit per user."""
        return Coupling(self.interference * (unit_w / unit_w[:, None]), self.noise_w / unit_w)
