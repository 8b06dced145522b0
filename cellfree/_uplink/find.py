"""Running an uplink method in NumPy: its receiver, its start, and what its rounds have proven."""

import functools
from collections.abc import Callable

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._control.found import Found, Task
from cellfree._own.function import OwnFunction
from cellfree._settings.declared import DEFAULT
from cellfree._system_model.network import Network
from cellfree._system_model.streams import Purpose, stream
from cellfree._uplink.alternate import Track, alternate
from cellfree._uplink.methods import control_for
from cellfree._uplink.methods.own import OwnMethod
from cellfree._uplink.methods.rules import Fractional, FullPower
from cellfree._uplink.methods.step import PowerControl, StepFailedError
from cellfree._uplink.methods.targets import UnreachableError
from cellfree._uplink.objectives import MaxMin
from cellfree._uplink.receivers.choice import make_receiver
from cellfree._uplink.receivers.interface import Receiver

BALANCED_WITHIN = 1.01


def find(network: Network, task: Task, max_min: Callable[[], Found]) -> Found:
    receiver = make_receiver(network, task.settings["weights"])
    bound_kind, control = receiver.bound_kind, _control(network, task)
    if isinstance(control, OwnMethod) and control.weights is not None:
        receiver = make_receiver(network, control.weights)
    optimum = max_min() if control.starts_from_max_min else None
    starts_w = [optimum.power_w, control.start()] if optimum else [control.start()]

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
    track.move_to_best([rule(network, DEFAULT).start() for rule in rules])

    is_feasible = track.best_value > -np.inf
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
        min_se_error=functools.partial(_min_se_error, network, receiver, track.power_w, track.sinr),
    )
    if optimum:
        return found._replace(bound=optimum.bound, is_bound_final=True)
    if control.seeks_max_min:
        return found._replace(bound=track.bound, is_bound_final=control.is_certified)
    return found


def _control(network: Network, task: Task) -> PowerControl:
    method, settings, realization = task
    kind = control_for(method, settings)
    if kind is not OwnMethod:
        return kind(network, kind.checked_options(settings))
    function = OwnFunction(method, settings["options"])
    rng = stream(Purpose.METHOD, settings["seed"], realization, network.gain.shape)
    own = OwnMethod(network, function, rng)
    if own.weights is not None and settings["weights"] == "equal":
        raise ValueError(f"{function.name} returns weights, so they cannot be equal")
    return own


def _min_se_error(network: Network, receiver: Receiver, power_w: Floats, sinr: Floats) -> float:
    """One standard deviation over samples, for a receiver that is adapted to these powers."""
    errors = receiver.sampling_errors(power_w)
    if errors is None:
        return 0.0
    influence = np.eye(len(sinr))[sinr.argmin()]
    if 0 < sinr.max() < BALANCED_WITHIN * sinr.min():
        # Power control would share out another sample's luck. To first order, the common SINR
        # moves by a mean of the users' errors that leaves the capped user's power as it is.
        shares = receiver.coupling().relative_to(power_w).interference * sinr[:, None]
        capped = np.eye(len(sinr))[(power_w / network.power_cap_w).argmax()]
        influence = np.linalg.solve(np.eye(len(sinr)) * (1 + 1e-12) - shares.T, capped)
    scatter = errors @ influence / influence.sum()
    return float(network.spectral_efficiency(sinr.min() * np.exp(scatter)).std())
