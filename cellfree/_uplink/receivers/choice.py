"""The receiver for a network and a choice of weights."""

import numpy as np
from numpy.typing import ArrayLike

from cellfree._control.weights import checked_weights, equal_weights
from cellfree._schemes.sampled import SampledCentral
from cellfree._schemes.table import combiner_of
from cellfree._settings.declared import SETTINGS
from cellfree._system_model.network import Network, has_simple_fading
from cellfree._uplink.receivers.centralized import CentralReceiver
from cellfree._uplink.receivers.ergodic import ErgodicReceiver
from cellfree._uplink.receivers.fixed_weights import FixedReceiver
from cellfree._uplink.receivers.interface import Receiver
from cellfree._uplink.receivers.native_optimal_weights import NativeOptimalReceiver
from cellfree._uplink.receivers.optimal_weights import OptimalReceiver
from cellfree._uplink.receivers.two_layers import TwoLayerReceiver


def make_receiver(network: Network, weights: ArrayLike | None) -> Receiver:
    """`weights` is a matrix to hold fixed, "equal", or else "optimal" or None."""
    is_equal = isinstance(weights, str) and SETTINGS["weights"].check(weights) == "equal"
    if weights is None or isinstance(weights, str):
        fixed = equal_weights(network) if is_equal else None
    else:
        fixed = checked_weights(network, weights)

    is_real = fixed is None or np.isrealobj(fixed)
    is_the_papers = network.combining == "mr" and network.se_bound != "ergodic"
    if is_the_papers and is_real and has_simple_fading(network):
        # The paper's own case has shorter formulas than the general moments.
        if fixed is not None:
            return FixedReceiver(network, fixed)
        if NativeOptimalReceiver.suits(network):
            return NativeOptimalReceiver(network)
        return OptimalReceiver(network)
    combiner = combiner_of(network, is_equal)
    if isinstance(combiner, SampledCentral):
        kind = ErgodicReceiver if network.se_bound == "ergodic" else CentralReceiver
        return kind(network, combiner, fixed)
    return TwoLayerReceiver(network, combiner, fixed)
