"""`cellfree.solve_many`."""

import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cellfree._checks import numeric_array, whole_number
from cellfree._own.function import Own
from cellfree._problem.solutions import Solutions
from cellfree._problem.stack_solver import StackSolver
from cellfree._solvers.solution import ConvergenceWarning
from cellfree._system_model.network import budget_of
from cellfree._system_model.plausibility import warn_about_gains


def solve_many(
    gain: ArrayLike,
    method: Own = "exact",
    *,
    threads: int = 1,
    keep_weights: bool = False,
    keep_infeasible: bool = False,
    **arguments: Any,
) -> Solutions:
    """Solve a stack of networks. The results do not depend on `threads`.

    Parameters
    ----------
    gain : (realization, ap, user) array
        It is not copied, so it can be a memory map.
    method : str or function
    threads : int
    keep_weights : bool
        They are as large as the gains.
    keep_infeasible : bool
        Flag realizations whose targets cannot be met, in place of raising `InfeasibleError`.
    **arguments
        Those of `Network` and `solve`, and the rules for pilots and serving APs that
        `random_network` takes. An array can have a first axis of realizations. Given a `seed` or
        a rule for pilots, each realization draws its own, as in a study.

    Raises
    ------
    ValueError
        For a bad input. The message names its realization.
    """
    stack = numeric_array("gain", gain)
    if stack.ndim != 3 or not stack.size:
        raise ValueError(
            f"gain must be a non-empty (realization, ap, user) array, not {stack.shape}"
        )
    threads = whole_number("threads", threads)
    work = StackSolver(stack, method, arguments, keep_weights, keep_infeasible)
    for _ in _in_threads(work.solve, range(1, len(stack)), work.chunk, threads):
        pass
    warn_about_gains(stack, budget_of(work.first))
    if failed := np.flatnonzero(~work.found["converged"]).tolist():
        count = f"{len(failed)} of {len(stack)} solves"
        message = f"{count} did not converge, first that of realization {failed[0]}"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return Solutions(**work.found)


def _in_threads(
    work: Callable[[range], None], realizations: range, size: int, threads: int
) -> Iterator[None]:
    """An error or an interrupt cancels the chunks that have not begun."""
    chunks = (realizations[at : at + size] for at in range(0, len(realizations), size))
    if threads == 1:
        yield from map(work, chunks)
        return
    with ThreadPoolExecutor(threads) as pool:
        yield from pool.map(work, chunks)
