"""`cellfree.solve`."""

from numpy.typing import ArrayLike

from cellfree._base.checks import spelling
from cellfree._control.found import Task
from cellfree._costs.model import of_solve
from cellfree._costs.sizes import size_of
from cellfree._costs.verdict import announce
from cellfree._own.function import Own, check_options_are_taken
from cellfree._settings.declared import DEFAULT, SETTINGS, checked
from cellfree._settings.setting import Settings
from cellfree._solving import steps
from cellfree._solving.solution import Solution
from cellfree._solving.unread import warn_if_ignored
from cellfree._system_model.network import Network, checked_network

SURELY_QUICK_USERS = 100


def solve(
    network: Network,
    method: Own = "exact",
    weights: str = "optimal",
    *,
    tolerance: float = DEFAULT["tolerance"],
    gap_tolerance: float = DEFAULT["gap_tolerance"],
    max_rounds: int = DEFAULT["max_rounds"],
    max_iterations: int = DEFAULT["max_iterations"],
    tau: float = DEFAULT["tau"],
    step_size: float = DEFAULT["step_size"],
    gp_solver: str = DEFAULT["gp_solver"],
    fractional_exponent: float = DEFAULT["fractional_exponent"],
    priority: ArrayLike | None = None,
    target_se: ArrayLike | None = None,
    joint_precoding: bool = False,
    options: Settings | None = None,
    seed: int = 0,
    realization: int = 0,
) -> Solution:
    """Maximise the lowest spectral efficiency (SE), or another objective, over powers and weights.

    Parameters
    ----------
    network : Network
    method : str or function
        For max-min fairness: ``exact``, ``apg``, ``apg-fixed``, ``gp``, ``bisection`` or
        ``mirror-prox``. For other objectives: ``min-power``, ``sum-se`` or ``proportional``.
        Rules: ``fractional`` or ``full-power``. Or a function of the network that returns
        ``power_w`` or ``(power_w, weights)``, given as such or as ``"mine.py:function"``.
    weights : {"optimal", "equal"}
    tolerance : float
        The other max-min methods stop when a round changes the min SE by less than this many
        bit/s/Hz, or below 1 bit/s/Hz by this fraction. ``sum-se`` and ``proportional`` stop at
        this relative gradient.
    gap_tolerance : float
        ``exact`` and ``min-power`` stop when they are proven to be this close to the optimum.
    max_rounds : int
        Most rounds of a power step and a receiver step.
    max_iterations : int
        Most gradient steps per round, for ``apg``, ``apg-fixed`` and ``mirror-prox``.
    tau, step_size : float
        The smoothness and step of ``apg-fixed``.
    gp_solver : str
        The CVXPY solver of ``gp``.
    fractional_exponent : float
        The exponent of ``fractional``: local precoders take 0.5 if it is not given.
    priority : (user,) array, optional
        ``exact`` then maximises the lowest SINR over priority.
    target_se : float or (user,) array, optional
        SE in bit/s/Hz that ``exact`` or ``min-power`` guarantees; 0 is no guarantee.
        ``exact`` maximises the lowest SE of the other users, or of all if there are none.
    joint_precoding : bool
        In the downlink, choose the precoders too: their signs for ``mr`` and ``local-zf``, and
        the whole of them for ``centralized-mmse``.
    options : mapping, optional
        Keyword arguments of your own function.
    seed, realization : int
        They fix the generator that your function gets if it has a parameter ``rng``.

    Raises
    ------
    InfeasibleError
        If the targets cannot be met.

    Warns
    -----
    ConvergenceWarning
        If the method diverges or runs out of rounds. The solution is then its best
        feasible point, with ``converged=False``.
    CostWarning
        Before a solve that will take minutes. One that cannot fit in memory is refused.
    """
    checked_network(network)
    check_options_are_taken(options, [method])
    settings = checked(
        weights=weights,
        tolerance=tolerance,
        gap_tolerance=gap_tolerance,
        max_rounds=max_rounds,
        max_iterations=max_iterations,
        tau=tau,
        step_size=step_size,
        gp_solver=gp_solver,
        fractional_exponent=fractional_exponent,
        joint_precoding=joint_precoding,
        options=options,
    )
    settings |= {"priority": priority, "target_se": target_se, "seed": seed}
    warn_if_ignored(network, settings)
    task = Task(SETTINGS["methods"].kind.check("method", method), settings, realization)
    is_plain = network.scheme == "mr" and (network.direction == "uplink" or task.method == "exact")
    if not is_plain or network.users > SURELY_QUICK_USERS:
        announce(of_solve(size_of(network), spelling(method), joint_precoding))

    found = steps.certify(network, task, steps.find(network, task))
    solution = steps.present(network, task, found)
    steps.raise_if_infeasible(found, solution)
    steps.warn_if_unconverged(found, solution)
    return solution
