"""The compiled twin of `OptimalReceiver`."""

from typing import Any

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._control.coupling import Coupling
from cellfree._native.choice import kernel
from cellfree._system_model.estimation import pilot_energy
from cellfree._system_model.network import Network
from cellfree._uplink.receivers.interface import Receiver


class NativeOptimalReceiver(Receiver):
    def __init__(self, network: Network) -> None:
        self._aps, self._users = network.gain.shape
        self._core = kernel().Receiver(
            network.gain, network.pilots, network.serving, radio_of(network)
        )

    @staticmethod
    def suits(network: Network) -> bool:
        """Sequences and large pilot groups are left to BLAS."""
        core = kernel()
        return bool(
            core
            and network.pilots.ndim == 1
            and np.bincount(network.pilots).max() <= core.LARGEST_GROUP
        )

    def adapt(self, power_w: Floats) -> Floats:
        self._core.adapt(np.ascontiguousarray(power_w), sinr := np.empty(self._users))
        return sinr

    def coupling(self) -> Coupling:
        coupling = Coupling(np.empty((self._users, self._users)), np.empty(self._users))
        self._core.couple(*coupling)
        return coupling

    def weights(self) -> Floats:
        self._core.weights(by_user := np.empty((self._users, self._aps)))
        return by_user.T


def radio_of(network: Network) -> tuple[Any, ...]:
    return network.noise_power_w, pilot_energy(network), network.antennas
