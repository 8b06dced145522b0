"""The paper's baseline: the power step as a geometric program."""

from typing import Any

import numpy as np

from cellfree._base.arrays import Booleans, Floats
from cellfree._control.convex import solve_quietly
from cellfree._control.coupling import Coupling
from cellfree._settings.declared import DEFAULT
from cellfree._settings.setting import Settings
from cellfree._system_model.network import Network
from cellfree._uplink.methods.step import PowerControl, Step, StepFailedError

# Clarabel is a quarter faster without iterative refinement, and as accurate on these programs.
# Now and then it stalls on exponential cones; its defaults or a shorter step then get through.
ATTEMPTS: dict[str, list[dict[str, Any]]] = {
    "CLARABEL": [
        {"iterative_refinement_enable": False},
        {},
        {"max_step_fraction": 0.9},
        {"max_step_fraction": 0.7},
    ]
}
# Beyond this many terms, compiling once with parameters is slower than compiling every round.
REUSE_UP_TO_TERMS = 1500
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

    def __init__(self, network: Network, options: Settings) -> None:
        super().__init__(network, options)
        self._solver = installed_solver(options["gp_solver"])
        self._program: _Program | None = None

    @classmethod
    def checked_options(cls, options: Settings) -> Settings:
        if options["gp_solver"] == DEFAULT["gp_solver"]:
            return options  # a dependency, so there is no need to load CVXPY and look
        return {**options, "gp_solver": installed_solver(options["gp_solver"])}

    def improve(self, coupling: Coupling, power_w: Floats) -> Step:
        # Noise is one more interferer, with theta = 0.
        coefficients = np.column_stack(coupling.relative_to(self.cap_w))
        if self._program is None or not np.array_equal(self._program.terms, coefficients > 0):
            self._program = _Program(coefficients > 0)
        required_sinr = coupling.sinr(power_w).min() * (1 - ALLOWED_LOSS)
        for settings in ATTEMPTS.get(self._solver, [{}]):
            theta = self._program.solve(coefficients, self._solver, settings)
            if theta is not None:
                solved_w = self.caps.filled(self.cap_w * np.exp(theta))
                if coupling.sinr(solved_w).min() >= required_sinr:
                    return Step(solved_w)
        raise StepFailedError(f"{self._solver} failed on the geometric program")


class _Program:
    """The program for one (user, user + 1) pattern of non-zero coefficients."""

    def __init__(self, terms: Booleans) -> None:
        import cvxpy as cp
        from scipy.sparse import csr_array, eye_array

        self.terms = terms
        victim, source = terms.nonzero()
        pick = csr_array(eye_array(len(terms) + 1, len(terms)))
        self._theta, s = cp.Variable(len(terms)), cp.Variable()
        self._log_coefficients = cp.Parameter(len(victim))
        exponents = (pick[source] - pick[victim]) @ self._theta - s + self._log_coefficients
        constraints = [pick[victim].T @ cp.exp(exponents) <= 1, self._theta <= 0]
        self._problem = cp.Problem(cp.Minimize(s), constraints)
        is_small = len(victim) <= REUSE_UP_TO_TERMS
        self._compilation: dict[str, Any] = (
            {"canon_backend": "COO"} if is_small else {"ignore_dpp": True}
        )

    def solve(self, coefficients: Floats, solver: str, settings: dict[str, Any]) -> Floats | None:
        """Theta, or None if the solver fails."""
        self._log_coefficients.value = np.log(coefficients[self.terms])
        is_solved = solve_quietly(self._problem, solver, settings, **self._compilation)
        return self._theta.value if is_solved else None
