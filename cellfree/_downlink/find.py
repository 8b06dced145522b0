"""Running a downlink method in NumPy."""

from collections.abc import Callable

from cellfree._base.errors import blaming
from cellfree._control.found import Found, Task
from cellfree._downlink.methods import METHODS, checked_options, own
from cellfree._downlink.precoders import precoders_of
from cellfree._own.function import OwnFunction, is_own
from cellfree._system_model.network import Network
from cellfree._system_model.streams import Purpose, stream


def find(network: Network, task: Task, max_min: Callable[[], Found]) -> Found:
    method, settings, realization = task
    settings = {**settings, **checked_options(method, network.scheme, settings)}
    precoders = precoders_of(network)
    if is_own(method):
        function = OwnFunction(method, settings["options"])
        rng = stream(Purpose.METHOD, settings["seed"], realization, network.gain.shape)
        answer = function(network, rng=rng)
        with blaming(function.name):
            return own.scored(precoders, answer, settings["joint_precoding"])
    entry = METHODS[str(method)]
    if not entry.starts_from_max_min:
        return entry.run(precoders, settings)
    optimum = max_min()
    return entry.run(precoders, settings, optimum)._replace(
        bound=optimum.bound, is_bound_final=True
    )
