"""One solve: first the method's own work, and then the certificate, which is not its cost."""

import warnings
from contextlib import suppress
from typing import NamedTuple, Protocol

import numpy as np

from cellfree._arrays import Floats
from cellfree._checks import one_per_user
from cellfree._own.function import Own, OwnFunction
from cellfree._receivers.choice import make_receiver
from cellfree._receivers.interface import Receiver
from cellfree._settings.declared import DEFAULT, SETTINGS, names
from cellfree._settings.setting import Group, Settings
from cellfree._solvers import native_loop
from cellfree._solvers.alternate import Alternation, out_of_rounds
from cellfree._solvers.objectives import MaxMin
from cellfree._solvers.power import METHODS, control_for
from cellfree._solvers.power.exact import Exact
from cellfree._solvers.power.fractional import Fractional
from cellfree._solvers.power.full_power import FullPower
from cellfree._solvers.power.own import OwnMethod
from cellfree._solvers.power.step import StepFailedError
from cellfree._solvers.power.targets import UnreachableError
from cellfree._solvers.sampling_error import min_se_error
from cellfree._solvers.solution import ConvergenceWarning, InfeasibleError, Solution
from cellfree._solvers.vectors import smallest
from cellfree._system_model.network import Network
from cellfree._system_model.streams import Purpose, stream

LOOSEST_GAP = 0.01


class Attempt(Protocol):
    def solution(self, is_quiet: bool = False) -> Solution:
        """It raises for targets that cannot be met, and warns if the method gave up."""


def attempt(network: Network, method: Own, settings: Settings, realization: int) -> Attempt:
    """Run the method. `settings` has the checked solver settings and the seed."""
    method = SETTINGS["methods"].kind.check("method", method)
    if found := _natively(network, method, settings):
        return _NativeAttempt(network, str(method), settings, found)
    return _LoopAttempt(network, method, settings, realization)


class _NativeAttempt(NamedTuple):
    network: Network
    method: str
    settings: Settings
    found: native_loop.Found

    def solution(self, is_quiet: bool = False) -> Solution:
        network, found, bound = self.network, self.found, float(self.found.bound)
        if not METHODS[self.method].is_certified and bound > smallest(found.sinr) * (
            1 + LOOSEST_GAP
        ):
            bound = min(bound, _max_min(network, self.settings, None).bound)
        se = network.spectral_efficiency(found.sinr)
        history = network.spectral_efficiency(found.min_sinr_history)
        converged = int(found.status) == native_loop.CONVERGED
        solution = Solution(
            found.power_w, found.sinr, se, found.weights, bound, converged, history, self.method
        )
        if not (converged or is_quiet):
            _warn(solution, out_of_rounds(self.settings))
        return solution


class _LoopAttempt:
    def __init__(self, network: Network, method: Own, settings: Settings, realization: int) -> None:
        self._network, self._settings = network, {**settings, **_goals(settings, network.users)}
        self._optimum: _Optimum | None = None
        self._failure: StepFailedError | UnreachableError | None = None
        self._loop = loop = self._prepare(method, realization)
        try:
            loop.run()
        except StepFailedError as failure:
            self._failure = failure
        except UnreachableError as failure:
            self._failure = failure
            loop.keep_latest()
        if loop.control.is_certified and self._reference.bound_kind == "none":
            # Without the best receiver, equal SINRs need not be the optimum.
            loop.challenge([rule(network, DEFAULT).start() for rule in (Fractional, FullPower)])
            if loop.best_value > -np.inf and isinstance(self._failure, UnreachableError):
                self._failure = None
        loop.return_to_best()
        self._weights = loop.receiver.weights()

    def solution(self, is_quiet: bool = False) -> Solution:
        network, loop = self._network, self._loop
        error = min_se_error(network, loop.receiver, loop.power_w, loop.sinr)
        bound, gap = self._certificate()
        solution = Solution(
            power_w=loop.power_w,
            sinr=loop.sinr,
            se=network.spectral_efficiency(loop.sinr),
            weights=self._weights,
            sinr_upper_bound=bound,
            converged=not isinstance(self._failure, StepFailedError),
            history=network.spectral_efficiency(loop.min_sinr_history),
            method=self._name,
            bound_kind=self._reference.bound_kind,
            min_se_error=error,
            feasible=loop.best_value > -np.inf,
            _gap=gap,
        )
        if isinstance(self._failure, UnreachableError):
            raise InfeasibleError(self._failure.factor, solution)
        if self._failure and not is_quiet:
            _warn(solution, self._failure)
        return solution

    def _prepare(self, method: Own, realization: int) -> Alternation:
        network, settings = self._network, self._settings
        kind = control_for(method, settings)
        self._reference: Receiver = make_receiver(network, settings["weights"])
        if kind is OwnMethod:
            function = OwnFunction(method, settings["options"])
            rng = stream(Purpose.METHOD, settings["seed"], realization, network.gain.shape)
            self._name, own = function.name, OwnMethod(network, function, rng)
            if own.weights is None:
                return Alternation(self._reference, own)
            if settings["weights"] != DEFAULT["weights"]:
                raise ValueError(f"{self._name} returns weights, so they cannot be equal")
            return Alternation(make_receiver(network, own.weights), own)
        self._name, control = str(method), kind(network, kind.checked_options(settings))
        starts = (self._solve_max_min().power_w, None) if kind.starts_from_max_min else (None,)
        return Alternation(self._reference, control, starts)

    def _certificate(self) -> tuple[float, float | None]:
        """The bound, and the gap if that is not the one between the bound and the min SINR."""
        loop, control = self._loop, self._loop.control
        if self._reference.bound_kind == "none":
            return np.inf, np.inf
        if control.is_certified and control.seeks_max_min:
            is_plain = isinstance(control.objective, MaxMin) and control.objective.unit is None
            return loop.bound, None if is_plain else loop.gap
        if not control.seeks_max_min:
            return self._solve_max_min().bound, loop.gap if control.is_certified else None
        if loop.gap > LOOSEST_GAP:
            return min(loop.bound, self._solve_max_min().bound), None
        return loop.bound, None

    def _solve_max_min(self) -> "_Optimum":
        self._optimum = self._optimum or _max_min(self._network, self._settings, self._reference)
        return self._optimum


class _Optimum(NamedTuple):
    power_w: Floats
    bound: float


def _max_min(network: Network, settings: Settings, receiver: Receiver | None) -> _Optimum:
    """Its bound holds even if it does not converge."""
    plain = DEFAULT | {"weights": settings["weights"]}
    if found := _natively(network, "exact", plain, keeps_weights=False):
        return _Optimum(found.power_w, float(found.bound))
    loop = Alternation(receiver or make_receiver(network, plain["weights"]), Exact(network, plain))
    with suppress(StepFailedError):
        loop.run()
    return _Optimum(loop.power_w, loop.bound)


def _natively(
    network: Network, method: Own, settings: Settings, keeps_weights: bool = True
) -> native_loop.Found | None:
    if not native_loop.suits(network, method, settings):
        return None
    found = native_loop.run(network, str(method), settings, keeps_weights=keeps_weights)
    return None if int(found.status) == native_loop.UNSUITED else found


def _warn(solution: Solution, cause: Exception) -> None:
    quality = f"a proven gap of {solution.gap:.2g}" if solution.gap < np.inf else "no bound"
    message = f"{solution.method} did not converge: {cause}. Its best point has {quality}."
    warnings.warn(message, ConvergenceWarning, stacklevel=4)


def _goals(settings: Settings, users: int) -> dict[str, Floats | None]:
    """A value for each user, which can be 0 if the setting's range starts there."""
    return {
        name: None
        if settings[name] is None
        else one_per_user(
            name, settings[name], users, or_zero=getattr(SETTINGS[name].kind, "low", 1) == 0
        )
        for name in names(Group.GOALS)
    }
