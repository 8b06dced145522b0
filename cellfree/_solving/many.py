"""`cellfree.solve_many`."""

import threading
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.checks import boolean, whole_number
from cellfree._base.errors import blaming
from cellfree._control.found import Found, Task
from cellfree._own.function import Own
from cellfree._solving import core, steps
from cellfree._solving.own_methods import answered, is_batched
from cellfree._solving.solution import ConvergenceWarning, Solutions
from cellfree._solving.stack import Stack
from cellfree._solving.unread import warn_if_ignored
from cellfree._system_model.network import Network, budget_of
from cellfree._system_model.plausibility import may_be_doubted, warn_about_gains

# Networks in a chunk of work in NumPy, and links in a batch of the user's method.
CHUNK, BATCH_LINKS = 16, 2**22


def solve_many(
    gain: ArrayLike,
    method: Own = "exact",
    *,
    threads: int = 1,
    keep_weights: bool = False,
    keep_infeasible: bool = False,
    thread_safe: bool = False,
    batch_size: int | None = None,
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
    thread_safe : bool
        Your own functions may be called from several threads at once. Otherwise a stack that
        uses one is solved in order, on the calling thread.
    batch_size : int, optional
        Networks in each call of a `batched` method. By default, as many as have 4 million links.
    **arguments
        Those of `Network` and `solve`, and the rules for pilots and serving APs that
        `random_network` takes. An array can have a first axis of realizations; one cap or goal for
        each is a column, (realization, 1). Given a `seed` or a rule for pilots, each realization
        draws its own, as in a study.

    Raises
    ------
    ValueError
        For a bad input. The message names its realization.
    """
    stack = Stack(gain, method, arguments)
    if batch_size is not None:
        batch_size = whole_number("batch_size", batch_size)
    is_thread_safe = boolean("thread_safe", thread_safe)
    return solve_stack(stack, threads, keep_weights, keep_infeasible, is_thread_safe, batch_size)


def solve_stack(
    stack: Stack,
    threads: int,
    keeps_weights: bool,
    keeps_infeasible: bool = False,
    is_thread_safe: bool = False,
    batch_size: int | None = None,
) -> Solutions:
    warn_if_ignored(stack.first, stack.task.settings, stacklevel=4)
    work = _Work(stack, keeps_weights, keeps_infeasible)
    first, *others = work.chunks(batch_size)
    work.solve(first)  # it makes the arrays
    if whole_number("threads", threads) == 1 or (stack.has_own_code and not is_thread_safe):
        for chunk in others:
            work.solve(chunk)
    else:
        pool = ThreadPoolExecutor(threads)
        try:
            list(pool.map(work.solve, others))
        finally:  # an error or Ctrl-C cancels the chunks that have not begun
            pool.shutdown(cancel_futures=True)

    if work.has_doubts and stack.warns:
        warn_about_gains(stack.gain, budget_of(stack.first), stacklevel=3)
    solutions = Solutions(**work.arrays)
    if failed := np.flatnonzero(~solutions.converged).tolist():
        count = f"{len(failed)} of {len(solutions)} solves"
        message = f"{count} did not converge, first that of realization {failed[0]}"
        warnings.warn(message, ConvergenceWarning, stacklevel=3)
    return solutions


class _Work:
    """Fills the arrays of `Solutions`, chunk by chunk. The first realization gives their shapes."""

    def __init__(self, stack: Stack, keeps_weights: bool, keeps_infeasible: bool) -> None:
        self._stack, self.arrays = stack, dict[str, Any]()
        self._keeps_weights, self._keeps_infeasible = keeps_weights, keeps_infeasible
        self.has_doubts, self._lock = False, threading.Lock()
        self._is_batched = is_batched(stack.task.method)
        with blaming("realization 0"):
            self._task = steps.with_checked_goals(stack.task, stack.first.users)
        self._solver = core.solver_for(stack.first, self._task, True) if stack.fits_core else None

    def chunks(self, batch_size: int | None) -> list[range]:
        everything, links = range(len(self._stack)), self._stack.first.gain.size
        if self._is_batched:
            size = batch_size or max(1, BATCH_LINKS // links)
            return [everything[at : at + size] for at in everything[::size]]
        size = max(1, self._solver.chunk_links // links) if self._solver else CHUNK
        return [range(1), *(everything[at : at + size] for at in everything[1::size])]

    def solve(self, chunk: range) -> None:
        left = self._solve_in_core(chunk, self._solver) if self._solver and chunk.start else chunk
        if self._is_batched:
            networks, tasks = zip(*map(self._stack.at, left), strict=True)
            with blaming(f"realizations {chunk[0]} to {chunk[-1]}"):
                tasks = tuple(answered(networks, tasks))
            for network, task in zip(networks, tasks, strict=True):
                self._solve_one(network, task)
        else:
            for index in left:
                self._solve_one(*self._stack.at(index))
        totals = np.einsum("rau->ru", self._stack.gain[chunk.start : chunk.stop])
        if may_be_doubted(totals.min(), totals.max(), budget_of(self._stack.first)):
            self.has_doubts = True

    def _solve_in_core(self, chunk: range, solver: core.Solver) -> Sequence[int]:
        """Return the realizations that the core has left."""
        part, first, task = slice(chunk.start, chunk.stop), self._stack.first, self._task
        if (stack := self._stack.for_core(part, self._keeps_weights)) is None:
            return chunk
        found = steps.certify(first, task, core.find(first, task, solver, stack), stack)
        self._store(part, found, stack.pilots)
        return (chunk.start + np.flatnonzero(np.isnan(found.bound))).tolist()

    def _solve_one(self, network: Network, task: Task) -> None:
        with blaming(f"realization {task.realization}"):
            found = steps.certify(network, task, steps.find(network, task))
            if found.target_factor != 1 and not self._keeps_infeasible:
                steps.raise_if_infeasible(found, steps.present(network, task, found))
        self._store(task.realization, found, network.pilots)

    def _store(self, at: int | slice, found: Found, pilots: ArrayLike) -> None:
        se = self._stack.first.spectral_efficiency(found.sinr)
        values = {
            "se": se,
            "min_se": se.min(axis=-1),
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
            values["weights"] = found.weights
        if at == 0:
            for name, value in values.items():
                shape = len(self._stack), *np.shape(value)
                self.arrays[name] = np.zeros(shape, np.result_type(value))
        with self._lock:  # any realization can be the first with complex weights
            if self._keeps_weights and np.iscomplexobj(found.weights):
                self.arrays["weights"] = self.arrays["weights"].astype(complex, copy=False)
            for name, value in values.items():
                self.arrays[name][at] = value
