"""`cellfree.solve_many`."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.checks import whole_number
from cellfree._base.errors import blaming
from cellfree._control.found import Found
from cellfree._own.function import Own
from cellfree._solving import core, steps
from cellfree._solving.directions import warn_if_ignored
from cellfree._solving.solution import ConvergenceWarning, Solutions
from cellfree._solving.stack import Stack
from cellfree._system_model.network import budget_of
from cellfree._system_model.plausibility import warn_about_gains

# Networks in a chunk of work, or for the compiled core their links.
CHUNK, CORE_CHUNK_LINKS = 16, 2**17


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
    threads = whole_number("threads", threads)
    stack = Stack(gain, method, arguments)
    work = _Work(stack, keep_weights, keep_infeasible)
    warn_if_ignored(work.first, work.task.settings)
    if threads == 1:
        for chunk in work.chunks():
            work.solve(chunk)
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(work.solve, work.chunks()))  # an error cancels the chunks not yet begun
    warn_about_gains(stack.gain, budget_of(work.first))
    solutions = work.solutions()
    if failed := np.flatnonzero(~solutions.converged).tolist():
        count = f"{len(failed)} of {len(solutions)} solves"
        message = f"{count} did not converge, first that of realization {failed[0]}"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return solutions


class _Work:
    """Fills the arrays of `Solutions`, chunk by chunk. The first realization gives their shapes."""

    def __init__(self, stack: Stack, keeps_weights: bool, keeps_infeasible: bool) -> None:
        self._stack, self._count = stack, len(stack.gain)
        self._keeps_weights, self._keeps_infeasible = keeps_weights, keeps_infeasible
        self._arrays: dict[str, Any] = {}
        with blaming("realization 0"):
            self.first, self.task = stack.at(0)
        self._solve_one(0)
        self._is_for_core = stack.fits_core and core.suits(self.first, self.task)

    def chunks(self) -> list[range]:
        size = max(1, CORE_CHUNK_LINKS // self.first.gain.size) if self._is_for_core else CHUNK
        return [range(at, min(at + size, self._count)) for at in range(1, self._count, size)]

    def solve(self, chunk: range) -> None:
        part, first, task = slice(chunk.start, chunk.stop), self.first, self.task
        left = np.array(chunk)
        if self._is_for_core and (stack := self._stack.for_core(part, first, self._keeps_weights)):
            found = steps.certify(first, task, core.find(first, task, stack), stack)
            self._store(part, found, stack.pilots)
            left = left[np.isnan(found.bound)]
        for index in left.tolist():
            self._solve_one(index)

    def solutions(self) -> Solutions:
        se = self.first.spectral_efficiency(self._arrays["sinr"])
        return Solutions(se=se, min_se=se.min(axis=1), **self._arrays)

    def _solve_one(self, index: int) -> None:
        with blaming(f"realization {index}"):
            network, task = self._stack.at(index)
            found = steps.certify(network, task, steps.find(network, task))
            if found.target_factor != 1 and not self._keeps_infeasible:
                steps.raise_if_infeasible(found, steps.present(network, task, found))
        self._store(index, found, network.pilots)

    def _store(self, at: int | slice, found: Found, pilots: ArrayLike) -> None:
        values = {
            "power_w": found.power_w,
            "sinr": found.sinr,
            "sinr_upper_bound": found.bound,
            "gap": found.gap,
            "min_se_error": found.min_se_error(),
            "converged": found.converged,
            "feasible": found.feasible,
            "pilots": pilots,
        }
        if found.link_power_w is not None:
            values["link_power_w"] = found.link_power_w
        if self._keeps_weights:
            may_be_complex = self.first.correlation is not None and found.link_power_w is None
            values["weights"] = found.weights.astype(complex) if may_be_complex else found.weights
        for name, value in values.items():
            if at == 0:
                self._arrays[name] = np.empty(
                    (self._count, *np.shape(value)), np.result_type(value)
                )
            self._arrays[name][at] = value
