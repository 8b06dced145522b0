"""`cellfree.solve_many`."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cellfree._arrays import Booleans, Floats
from cellfree._checks import numeric_array, suggestion, whole_number
from cellfree._errors import blaming
from cellfree._own.function import Own, check_options_are_taken
from cellfree._problem.stacks import NATIVE_STACKS, per_realization, plain_stacks
from cellfree._settings.declared import DEFAULT, SETTINGS, checked, names, pick
from cellfree._settings.setting import Group
from cellfree._solvers import native_loop
from cellfree._solvers.attempt import LOOSEST_GAP, attempt
from cellfree._solvers.power import METHODS
from cellfree._solvers.solution import ConvergenceWarning, InfeasibleError
from cellfree._solvers.solve import solve
from cellfree._system_model.network import Network
from cellfree._system_model.rules import network_by_rules

_OF_NETWORK = {*inspect.signature(Network).parameters, *names(Group.NETWORK)} - {"gain"}
_SETTINGS_OF_SOLVE = inspect.signature(solve).parameters.keys() & DEFAULT
_CHECKED = sorted(_SETTINGS_OF_SOLVE - set(names(Group.GOALS)))
_OF_SOLVE = [*_CHECKED, *names(Group.GOALS)]
# Networks in a chunk of work, or for the compiled core their links.
CHUNK, NATIVE_CHUNK_LINKS = 16, 2**17


@dataclass(frozen=True, eq=False)
class Solutions:
    """The fields of `Solution`, each with a first axis of realizations.

    Attributes
    ----------
    power_w, sinr, se : (realization, user) arrays
    min_se, sinr_upper_bound, gap, min_se_error, converged, feasible : (realization,) arrays
    pilots : (realization, user) or (realization, pilot_length, user) array
        Those that were given or assigned.
    weights : (realization, ap, user) array, or None
        Only with ``keep_weights=True``.
    """

    power_w: Floats
    sinr: Floats
    se: Floats
    min_se: Floats
    sinr_upper_bound: Floats
    gap: Floats
    min_se_error: Floats
    converged: Booleans
    feasible: Booleans
    pilots: NDArray[Any] = field(repr=False)
    weights: Floats | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.min_se)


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
    work = _Work(stack, method, arguments, keep_weights, keep_infeasible)
    for _ in _in_threads(work.solve, range(1, len(stack)), work.chunk, threads):
        pass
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


class _Work:
    """It solves the first realization at once, which shows the results' shapes."""

    def __init__(
        self,
        gain: NDArray[Any],
        method: Own,
        arguments: dict[str, Any],
        keep_weights: bool,
        keep_infeasible: bool,
    ) -> None:
        for name in arguments.keys() - {*_OF_NETWORK, *_OF_SOLVE}:
            raise ValueError(
                f"solve_many has no argument '{name}'{suggestion(name, [*_OF_NETWORK, *_OF_SOLVE])}"
            )
        check_options_are_taken(arguments.get("options"), [method, *arguments.values()])
        method = SETTINGS["methods"].kind.check("method", method)
        self._gain, self._method, self._keep_infeasible = gain, method, keep_infeasible
        self._each = per_realization(arguments, len(gain))
        self._shared = pick(DEFAULT, *_OF_SOLVE) | arguments
        self._shared |= checked(**pick(self._shared, *_CHECKED))
        self._draws_each = any(
            name == "seed" or name.endswith(("_assignment", "_rule")) for name in arguments
        )
        self._names = [field.name for field in fields(Solutions)][: None if keep_weights else -1]
        self.found: dict[str, Any] = {}
        self._like = self._solve_and_record(0)
        has_rules = self._draws_each or arguments.keys() - inspect.signature(
            Network
        ).parameters.keys() - set(_OF_SOLVE)
        self._is_native = (
            not has_rules
            and self._each.keys() <= NATIVE_STACKS
            and native_loop.suits(self._like, method, self._shared)
        )
        self.chunk = max(1, NATIVE_CHUNK_LINKS // gain[0].size) if self._is_native else CHUNK

    def solve(self, realizations: range) -> None:
        for index in self._solve_natively(realizations) if self._is_native else realizations:
            self._solve_and_record(index)

    def _solve_natively(self, realizations: range) -> Iterable[int]:
        """Return those that must go the ordinary way: to be refused, repaired or certified."""
        part, like = slice(realizations.start, realizations.stop), self._like
        stacks = plain_stacks(like, {name: values[part] for name, values in self._each.items()})
        if stacks is None:
            return realizations
        gain = np.ascontiguousarray(self._gain[part], dtype=np.float64)
        found = native_loop.run(
            like,
            str(self._method),
            self._shared,
            keeps_weights="weights" in self.found,
            gain=gain,
            **stacks,
        )
        is_done = found.status != native_loop.UNSUITED
        sinr = np.where(is_done[:, None], found.sinr, 1)
        se, gap = (
            like.spectral_efficiency(sinr),
            np.where(is_done, found.bound, 1) / sinr.min(axis=1) - 1,
        )
        values = {
            "power_w": found.power_w,
            "sinr": sinr,
            "se": se,
            "min_se": se.min(axis=1),
            "sinr_upper_bound": found.bound,
            "gap": gap,
            "min_se_error": 0,
            "converged": found.status == native_loop.CONVERGED,
            "feasible": True,
            "pilots": stacks.get("pilots", like.pilots),
            "weights": found.weights,
        }
        for name, array in self.found.items():
            array[part] = values[name]
        is_done &= METHODS[str(self._method)].is_certified | (gap < LOOSEST_GAP / 2)
        return (realizations.start + np.flatnonzero(~is_done)).tolist()

    def _solve_and_record(self, index: int) -> Network:
        with blaming(f"realization {index}"):
            network, solution = self._solve_one(index)
        self._record(index, network, solution)
        return network

    def _solve_one(self, index: int) -> tuple[Network, Any]:
        given = self._shared | {name: values[index] for name, values in self._each.items()}
        of_network = {
            name: given[name] for name in given.keys() & {*_OF_NETWORK, "seed", "options"}
        }
        network = network_by_rules(
            self._gain[index], None, realization=index * self._draws_each, **of_network
        )
        try:
            return network, attempt(network, self._method, given, index).solution(is_quiet=True)
        except InfeasibleError as error:
            if not self._keep_infeasible:
                raise
            return network, error.solution

    def _record(self, index: int, network: Network, solution: Any) -> None:
        for name in self._names:
            value = np.asarray(getattr(network if name == "pilots" else solution, name))
            if name not in self.found:
                is_complex = name == "weights" and network.correlation is not None
                self.found[name] = np.empty(
                    (len(self._gain), *value.shape), complex if is_complex else value.dtype
                )
            self.found[name][index] = value
