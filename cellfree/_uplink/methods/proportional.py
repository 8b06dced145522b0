"""Proportional fairness: the highest sum of the logarithms of the users' SE."""

from cellfree._control.utilities import SumOfLogRates
from cellfree._uplink.methods.ascent import Ascent


class Proportional(Ascent):
    utility = SumOfLogRates()
