"""Algorithm 2: alternate between the receiver and a power method."""

import warnings

import numpy as np

from cellfree._arrays import Floats
from cellfree._checks import choice
from cellfree._receivers.choice import make_receiver
from cellfree._receivers.interface import Receiver
from cellfree._settings.declared import DEFAULT, checked
from cellfree._solvers.power import METHODS
from cellfree._solvers.power.step import PowerControl, StepFailedError
from cellfree._solvers.sampling_error import min_se_error
from cellfree._solvers.solution import ConvergenceWarning, Solution
from cellfree._solvers.vectors import largest, smallest
from cellfree._system_model.network import Network, checked_network

# Keeps the bound a bound in floating point.
ROUNDING_MARGIN = 1 + 1e-12


def solve(
    network: Network,
    method: str = "exact",
    weights: str = "optimal",
    *,
    tolerance: float = DEFAULT["tolerance"],
    gap_tolerance: float = DEFAULT["gap_tolerance"],
    max_rounds: int = DEFAULT["max_rounds"],
    max_iterations: int = DEFAULT["max_iterations"],
    tau: float = DEFAULT["tau"],
    step_size: float = DEFAULT["step_size"],
    gp_solver: str = DEFAULT["gp_solver"],
) -> Solution:
    """Maximise the lowest spectral efficiency (SE) over powers and weights.

    Parameters
    ----------
    network : Network
    method : {"exact", "apg", "apg-fixed", "gp", "bisection", "full-power"}
    weights : {"optimal", "equal"}
    tolerance : float
        All but ``exact`` stop when a round changes the min SE by less than this many
        bit/s/Hz. Below 1 bit/s/Hz it is a relative change.
    gap_tolerance : float
        ``exact`` stops when its min SINR is proven to be this close to the optimum.
    max_rounds : int
        Most rounds of a power step and a receiver step.
    max_iterations : int
        Most gradient steps per round, for ``apg`` and ``apg-fixed``.
    tau, step_size : float
        The smoothness and step of ``apg-fixed``.
    gp_solver : str
        The CVXPY solver of ``gp``.

    Warns
    -----
    ConvergenceWarning
        If the method diverges or runs out of rounds. The solution is then its best
        feasible point, with ``converged=False``.
    """
    checked_network(network)
    method = choice("method", method, METHODS)
    options = checked(
        weights=weights,
        tolerance=tolerance,
        gap_tolerance=gap_tolerance,
        max_rounds=max_rounds,
        max_iterations=max_iterations,
        tau=tau,
        step_size=step_size,
        gp_solver=gp_solver,
    )
    control = METHODS[method](network.power_cap_w, options)
    search = _Search(network, make_receiver(network, weights), control)
    try:
        search.run()
    except StepFailedError as failure:
        solution = search.solution(method, converged=False)
        quality = f"a proven gap of {solution.gap:.2g}" if solution.gap < np.inf else "no bound"
        warnings.warn(
            f"{method} did not converge: {failure}. Its best point has {quality}.",
            ConvergenceWarning,
            stacklevel=2,
        )
        return solution
    return search.solution(method, converged=True)


class _Search:
    """The alternation, with the best point and the tightest bound that it has seen."""

    def __init__(self, network: Network, receiver: Receiver, control: PowerControl) -> None:
        self._network = network
        self._receiver = receiver
        self._control = control
        self._history: list[float] = []
        self._upper_bound = self._gap = np.inf
        self._best_min_sinr = -np.inf
        self._visit(control.start(network))

    def run(self) -> None:
        max_rounds = self._control.options["max_rounds"]
        for _ in range(max_rounds):
            power_w, settled = self._control.step(self._receiver, self._power_w, self._sinr)
            self._visit(np.minimum(power_w, self._control.cap_w))
            if settled and self._control.is_done(self._history[-1], self._history[-2], self._gap):
                if self._control.ends_at_optimum:
                    self._best_power_w, self._best_sinr = self._power_w, self._sinr
                return
        raise StepFailedError(f"it reached max_rounds={max_rounds}")

    def solution(self, method: str, converged: bool) -> Solution:
        if self._power_w is not self._best_power_w:
            self._receiver.adapt(self._best_power_w)
        receiver, bound_kind = self._receiver, self._receiver.bound_kind
        return Solution(
            power_w=self._best_power_w,
            sinr=self._best_sinr,
            se=self._network.spectral_efficiency(self._best_sinr),
            weights=receiver.weights(),
            sinr_upper_bound=np.inf if bound_kind == "none" else self._upper_bound,
            converged=converged,
            history=np.array(self._history),
            method=method,
            bound_kind=bound_kind,
            min_se_error=min_se_error(self._network, receiver, self._best_power_w, self._best_sinr),
        )

    def _visit(self, power_w: Floats) -> None:
        self._power_w = power_w
        self._sinr = sinr = self._receiver.adapt(power_w)
        min_sinr = smallest(sinr)
        if not min_sinr > 0:
            raise StepFailedError("a user's power fell to zero")
        self._history.append(float(self._network.spectral_efficiency(min_sinr)))
        if min_sinr >= self._best_min_sinr:
            self._best_min_sinr, self._best_power_w, self._best_sinr = min_sinr, power_w, sinr
        # With a user at its cap, the optimum is at most the highest SINR. Scaling all powers
        # up to get there raises no SINR by more than the same factor.
        headroom = smallest(self._control.cap_w / power_w)
        bound = largest(sinr) * headroom * ROUNDING_MARGIN
        self._upper_bound = min(self._upper_bound, bound)
        self._gap = bound / min_sinr - 1
