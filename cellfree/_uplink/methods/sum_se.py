"""The highest sum of the users' SE."""

from cellfree._control.utilities import SumOfRates
from cellfree._uplink.methods.ascent import Ascent


class SumSe(Ascent):
    """The problem is not concave, so this is a stationary point. Users may fall silent."""

    utility = SumOfRates()
