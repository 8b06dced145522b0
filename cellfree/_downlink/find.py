"""Running a downlink method in NumPy."""

from collections.abc import Callable

from cellfree._base.errors import blaming
from cellfree._control.found import Answer, Found, Task
from cellfree._downlink.methods import METHODS, checked_options, own
from cellfree._downlink.precoders import precoders_of
from cellfree._system_model.network import Network


def find(network: Network, task: Task, max_min: Callable[[], Found]) -> Found:
    method, settings, _ = task
    settings = {**settings, **checked_options(method, network.scheme, settings)}
    precoders = precoders_of(network)
    if isinstance(method, Answer):
        with blaming(method.name):
            return own.scored(precoders, method.value, settings["joint_precoding"])
    entry = METHODS[str(method)]
    if not entry.starts_from_max_min:
        return entry.run(precoders, settings)
    optimum = max_min()
    return entry.run(precoders, settings, optimum)._replace(
        bound=optimum.bound, is_bound_final=True
    )
