"""The paper's baseline: the power step as a geometric program."""

import warnings
from typing import Any

import numpy as np

from cellfree._physics.arrays import Floats
from cellfree._physics.coupling import Coupling
from cellfree._solvers.options import Options
from cellfree._solvers.power.step import PowerControl, Step, StepFailedError

# Clarabel's default step now and then stalls on these cones; a shorter one gets through.
ATTEMPTS: dict[str, list[dict[str, Any]]] = {
    "CLARABEL": [{}, {"max_step_fraction": 0.9}, {"max_step_fraction": 0.7}]
}
# A solver that ends this much below its feasible starting point has not solved the program.
ALLOWED_LOSS = 1e-3


def installed_solver(name: str) -> str:
    """CVXPY's spelling of a solver that is installed and handles exponential cones."""
    # CVXPY takes most of a second to import, so only this method does.
    from cvxpy import ExpCone
    from cvxpy.reductions.solvers.defines import INSTALLED_CONIC_SOLVERS, SOLVER_MAP_CONIC

    usable = [
        solver
        for solver in INSTALLED_CONIC_SOLVERS
        if ExpCone in SOLVER_MAP_CONIC[solver].SUPPORTED_CONSTRAINTS
    ]
    if str(name).upper() not in usable:
        raise ValueError(
            "gp_solver must be an installed CVXPY solver for exponential cones "
            f"({', '.join(usable)}), not {name!r}"
        )
    return name.upper()


class GeometricProgram(PowerControl):
    """Problem P6 in its convex form, as one vectorised constraint.

    Notes
    -----
    With theta = log(eta / cap) and s = -log(min SINR), minimise s subject to theta <= 0 and

        sum_i exp(log F_ki + theta_i - theta_k - s) + exp(log c_k - theta_k - s) <= 1.

    This is the log-sum-exp constraint of each user k. Terms with F_ki = 0 are left out.
    """

    reads = (*PowerControl.reads, "gp_solver")

    def __init__(self, cap_w: Floats, options: Options) -> None:
        super().__init__(cap_w, options)
        self._solver = installed_solver(options.gp_solver)

    def improve(self, coupling: Coupling, power_w: Floats) -> Step:
        import cvxpy as cp

        problem, theta = _program(coupling.relative_to(self.cap_w))
        required_sinr = coupling.sinr(power_w).min() * (1 - ALLOWED_LOSS)
        for settings in ATTEMPTS.get(self._solver, [{}]):
            try:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Solution may be inaccurate")
                    problem.solve(solver=self._solver, warm_start=False, **settings)
            except cp.SolverError:
                continue
            if theta.value is not None:
                solved_w = self.at_cap(self.cap_w * np.exp(theta.value))
                if coupling.sinr(solved_w).min() >= required_sinr:
                    return Step(solved_w)
        raise StepFailedError(f"{self._solver} failed on the geometric program")


def _program(coupling: Coupling) -> tuple[Any, Any]:
    import cvxpy as cp
    from scipy.sparse import csr_array, eye_array

    users = len(coupling.noise_w)
    coefficients = np.column_stack(coupling)  # noise is one more interferer, with theta = 0
    victim, source = coefficients.nonzero()
    pick = csr_array(eye_array(users + 1, users))
    theta, s = cp.Variable(users), cp.Variable()
    exponents = (pick[source] - pick[victim]) @ theta - s + np.log(coefficients[victim, source])
    constraints = [pick[victim].T @ cp.exp(exponents) <= 1, theta <= 0]
    return cp.Problem(cp.Minimize(s), constraints), theta
