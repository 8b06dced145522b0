"""Running an uplink method in NumPy: its receiver, its start, and what its rounds have proven."""

import functools
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.arrays import Floats
from cellfree._base.checks import one_per_user
from cellfree._control.found import Answer, Found, Task
from cellfree._control.objectives import MaxMin
from cellfree._control.sampling_error import min_se_error
from cellfree._settings.declared import DEFAULT
from cellfree._system_model.network import Network
from cellfree._uplink.alternate import Track, alternate
from cellfree._uplink.methods import control_for
from cellfree._uplink.methods.exact import Exact
from cellfree._uplink.methods.own import OwnMethod
from cellfree._uplink.methods.rules import Fractional, FullPower
from cellfree._uplink.methods.step import PowerControl, StepFailedError
from cellfree._uplink.methods.targets import UnreachableError
from cellfree._uplink.receivers.choice import make_receiver
from cellfree._uplink.receivers.interface import Receiver
from cellfree._uplink.receivers.secant import SecantReceiver


def find(network: Network, task: Task, max_min: Callable[[], Found]) -> Found:
    receiver = make_receiver(network, task.settings["weights"])
    bound_kind, control = receiver.bound_kind, _control(network, task)
    if isinstance(control, OwnMethod) and control.weights is not None:
        receiver = make_receiver(network, control.weights)
    if control.is_certified and bound_kind == "none":
        receiver = SecantReceiver(receiver)
    optimum = max_min() if control.starts_from_max_min else None
    starts_w = [optimum.power_w, control.start()] if optimum else [control.start()]
    if type(control) is Exact and (preview := receiver.preview()):
        # The first step need not be precise. It gets a method of its own, which keeps no state.
        start_w = control.start()
        step = Exact(network, control.options).step(preview, start_w, preview.adapt(start_w))
        starts_w = [np.minimum(step.power_w, control.cap_w)]

    track, failure, target_factor = Track(receiver, control, starts_w), "", 1.0
    try:
        alternate(receiver, control, track)
    except StepFailedError as error:
        failure = str(error)
    except UnreachableError as error:
        target_factor = error.factor
        track.keep_latest()
    # Without the best receiver, equal SINRs need not be the optimum, and a rule may do better.
    rules = (Fractional, FullPower) if control.is_certified and bound_kind == "none" else ()
    reached_w = track.power_w
    track.move_to_best([rule(network, DEFAULT).start() for rule in rules])
    is_feasible = track.best_value > -np.inf
    if rules and not is_feasible:  # points that miss the targets all tie, and the last one wins
        track.move_to_best([reached_w])

    is_plain = isinstance(control.objective, MaxMin) and control.objective.unit is None
    found = Found(
        track.power_w,
        track.sinr,
        receiver.weights(),
        track.min_sinr_history,
        bound_kind=bound_kind,
        gap=track.gap if control.is_certified and not is_plain else None,
        converged=not failure,
        failure=failure,
        feasible=is_feasible,
        target_factor=1.0 if is_feasible else target_factor,
        min_se_error=functools.partial(_min_se_error, control, receiver, track.power_w),
    )
    if optimum:
        return found._replace(bound=optimum.bound, is_bound_final=True)
    if control.seeks_max_min:
        return found._replace(bound=track.bound, is_bound_final=control.is_certified)
    return found


def sinr(network: Network, power_w: ArrayLike, weights: ArrayLike | None) -> Floats:
    receiver = make_receiver(network, weights)
    return receiver.adapt(one_per_user("power_w", power_w, network.users, or_zero=True))


def _control(network: Network, task: Task) -> PowerControl:
    method, settings, _ = task
    kind = control_for(method, settings)
    if not isinstance(method, Answer):
        return kind(network, kind.checked_options(settings))
    own = OwnMethod(network, method)
    if own.weights is not None and settings["weights"] == "equal":
        raise ValueError(f"{method.name} returns weights, so they cannot be equal")
    return own


def _min_se_error(control: PowerControl, receiver: Receiver, power_w: Floats) -> float:
    if (errors := receiver.sampling_errors(power_w)) is None:
        return 0.0
    return min_se_error(control.network, errors, receiver.coupling(), control.caps, power_w)
