"""Running a CVXPY problem whose answer the caller checks."""

from typing import Any


def solve_quietly(problem: Any, solver: str, settings: dict[str, Any], **compilation: Any) -> bool:
    """Whether there is an answer, accurate or not. The variables then hold it.

    These are the steps of `problem.solve`, without its warning about inaccurate answers: no filter
    can suppress a warning safely while other threads run.
    """
    from cvxpy import SolverError  # it takes most of a second to import

    try:
        data, chain, inverse = problem.get_problem_data(solver, solver_opts=settings, **compilation)
        raw = chain.solve_via_data(problem, data, solver_opts=dict(settings))
    except SolverError:
        return False
    solution = chain.invert(raw, inverse)
    if solution.status not in ("optimal", "optimal_inaccurate", "user_limit"):
        return False
    problem.unpack(solution)
    return True
