"""Limits on the users' powers."""

from cellfree._base.arrays import Floats, largest

# A model in single precision rounds the cap by less than this.
CAP_TOLERANCE = 1e-6


class Caps:
    """A cap for each user."""

    def __init__(self, most_w: Floats) -> None:
        self.most_w = most_w

    def shares(self, power_w: Floats) -> Floats:
        """How much of each cap these powers take."""
        return power_w / self.most_w

    def filled(self, power_w: Floats) -> Floats:
        """Scale the powers until a cap is met. Scaling up raises every SINR."""
        share = power_w / self.most_w
        return self.most_w * (share / largest(share))


class SharedCaps(Caps):
    """Caps that several users draw on, as those of the APs in the downlink."""

    def __init__(self, share_per_w: Floats) -> None:
        """`share_per_w` is (cap, user): how much of a cap one watt of a user's power takes."""
        super().__init__(1 / share_per_w.max(axis=0))
        self.share_per_w = share_per_w

    def shares(self, power_w: Floats) -> Floats:
        return self.share_per_w @ power_w

    def filled(self, power_w: Floats) -> Floats:
        return power_w / largest(self.shares(power_w))
