"""The three steps of every solve: `find` a point, `certify` it, and present it as a `Solution`."""

import functools
import math
import warnings

import numpy as np

from cellfree._base.arrays import smallest
from cellfree._base.checks import one_per_user
from cellfree._control.found import Answer, Found, Task
from cellfree._own.function import Own, OwnFunction, is_own
from cellfree._settings.declared import DEFAULT, pick
from cellfree._solving import core
from cellfree._solving.directions import DIRECTIONS
from cellfree._solving.own_methods import answered
from cellfree._solving.solution import ConvergenceWarning, InfeasibleError, Solution
from cellfree._system_model.network import Network

# A method's own bound stands if it is this close to its min SINR.
LOOSEST_GAP = 0.01


def find(network: Network, task: Task) -> Found:
    """The method's own work, which is what a study times."""
    if is_own(task.method) and not isinstance(task.method, Answer):
        (task,) = answered([network], [task])
    task = with_checked_goals(task, network.users)
    if solver := core.solver_for(network, task):
        found = core.find(network, task, solver)
        if not math.isnan(found.bound):
            return found
    max_min = functools.partial(find, network, _max_min_task(task))
    return DIRECTIONS[network.direction].find(network, task, max_min)


def certify(network: Network, task: Task, found: Found, stack: core.Stack | None = None) -> Found:
    """Settle the bound and the gap, of one network or of a stack that the core has solved."""
    if found.bound_kind == "none":
        return found._replace(bound=np.inf, gap=np.inf)
    bound, lowest = found.bound, found.sinr.min(axis=1) if stack else smallest(found.sinr)
    if not found.is_bound_final and np.any(is_loose := bound > lowest * (1 + LOOSEST_GAP)):
        exact = _max_min_task(task)
        if stack:
            solver = core.SOLVERS[network.direction, "exact"]
            optimum = core.find(network, exact, solver, stack._replace(keeps_weights=False))
        else:
            optimum = find(network, exact)
        bound = np.where(is_loose, np.minimum(bound, optimum.bound), bound)
    if found.gap is not None:
        return found._replace(bound=bound)
    if stack is None:  # with a silent user the gap is infinite
        return found._replace(bound=bound, gap=float(bound) / lowest - 1 if lowest else math.inf)
    with np.errstate(divide="ignore"):
        return found._replace(bound=bound, gap=bound / lowest - 1)


def present(network: Network, task: Task, found: Found) -> Solution:
    """A certified point as the user gets it."""
    return Solution(
        power_w=found.power_w,
        sinr=found.sinr,
        se=network.spectral_efficiency(found.sinr),
        weights=found.weights,
        sinr_upper_bound=float(found.bound),
        converged=bool(found.converged),
        history=network.spectral_efficiency(found.min_sinr_history),
        method=_name_of(task.method),
        bound_kind=found.bound_kind,
        min_se_error=found.min_se_error(),
        feasible=found.feasible,
        _gap=float(found.gap),
        link_power_w=found.link_power_w,
    )


def raise_if_infeasible(found: Found, solution: Solution) -> None:
    if found.target_factor != 1:
        raise InfeasibleError(found.target_factor, solution)


def warn_if_unconverged(found: Found, solution: Solution) -> None:
    if not solution.converged:
        quality = f"a proven gap of {solution.gap:.2g}" if solution.gap < np.inf else "no bound"
        message = (
            f"{solution.method} did not converge: {found.failure}. Its best point has {quality}."
        )
        warnings.warn(message, ConvergenceWarning, stacklevel=3)


def _name_of(method: Own) -> str:
    if isinstance(method, Answer):
        return method.name
    return method.strip() if isinstance(method, str) else OwnFunction(method).name


def _max_min_task(task: Task) -> Task:
    """Plain max-min over the same choices. Its bound holds even if it does not converge."""
    return Task("exact", DEFAULT | pick(task.settings, "weights", "joint_precoding"))


def with_checked_goals(task: Task, users: int) -> Task:
    """The priorities and targets that were given get a value for each user."""
    goals = {}
    for name, may_be_zero in (("priority", False), ("target_se", True)):
        if (given := task.settings[name]) is not None:
            goals[name] = one_per_user(name, given, users, or_zero=may_be_zero)
    return task._replace(settings={**task.settings, **goals}) if goals else task
