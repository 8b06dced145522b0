"""`cellfree.solve_many`."""

import inspect
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cellfree._arrays import Booleans, Floats
from cellfree._checks import numeric_array, suggestion, whole_number
from cellfree._errors import blaming
from cellfree._own.function import Own, check_options_are_taken
from cellfree._settings.declared import DEFAULT, checked, names, pick
from cellfree._settings.setting import Group
from cellfree._solvers.attempt import Attempt
from cellfree._solvers.solution import ConvergenceWarning, InfeasibleError
from cellfree._system_model.network import Network
from cellfree._system_model.rules import network_by_rules

_OF_NETWORK = {*inspect.signature(Network).parameters, *names(Group.NETWORK)} - {"gain"}
_CHECKED = ["weights", "max_rounds", "seed", *names(Group.OPTIONS, Group.OWN)]
_OF_SOLVE = [*_CHECKED, *names(Group.GOALS)]
# With one axis more than this, an argument has a value for each realization.
_AXES = {"serving": 2, "correlation": 4, "ap_xy_m": 2, "user_xy_m": 2, "max_power_w": 1}
_AXES |= dict.fromkeys(names(Group.GOALS), 1)
CHUNK = 16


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
    for _ in _in_threads(work.solve, range(1, len(stack)), threads):
        pass
    if failed := np.flatnonzero(~work.found["converged"]).tolist():
        count = f"{len(failed)} of {len(stack)} solves"
        message = f"{count} did not converge, first that of realization {failed[0]}"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return Solutions(**work.found)


def _in_threads(work: Callable[[range], None], realizations: range, threads: int) -> Iterator[None]:
    """An error or an interrupt cancels the chunks that have not begun."""
    chunks = (realizations[at : at + CHUNK] for at in range(0, len(realizations), CHUNK))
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
        self._gain, self._method, self._keep_infeasible = gain, method, keep_infeasible
        self._each = _per_realization(arguments, len(gain))
        self._shared = pick(DEFAULT, *_OF_SOLVE) | arguments
        self._shared |= checked(**pick(self._shared, *_CHECKED))
        self._draws_each = any(
            name == "seed" or name.endswith(("_assignment", "_rule")) for name in arguments
        )
        self._names = [field.name for field in fields(Solutions)][: None if keep_weights else -1]
        self.found: dict[str, Any] = {}
        self.solve(range(1))

    def solve(self, realizations: range) -> None:
        for index in realizations:
            with blaming(f"realization {index}"):
                self._record(index, *self._solve_one(index))

    def _solve_one(self, index: int) -> tuple[Network, Any]:
        given = self._shared | {name: values[index] for name, values in self._each.items()}
        of_network = {
            name: given[name] for name in given.keys() & {*_OF_NETWORK, "seed", "options"}
        }
        network = network_by_rules(
            self._gain[index], None, realization=index * self._draws_each, **of_network
        )
        try:
            return network, Attempt(network, self._method, given, index).solution(is_quiet=True)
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


def _per_realization(arguments: dict[str, Any], count: int) -> dict[str, NDArray[Any]]:
    each = {}
    for name in arguments.keys() & {*_AXES, "pilots"}:
        if arguments[name] is None:
            continue
        values = numeric_array(name, arguments[name])
        is_stack = (
            _is_stack_of_pilots(values, count) if name == "pilots" else values.ndim > _AXES[name]
        )
        if is_stack and len(values) != count:
            raise ValueError(f"{name} has {len(values)} realizations, but gain has {count}")
        if is_stack:
            each[name] = values
    return each


def _is_stack_of_pilots(pilots: NDArray[Any], count: int) -> bool:
    """Two axes are rows of indices, unless they can only be one set of sequences."""
    if pilots.ndim != 2:
        return pilots.ndim == 3
    if pilots.dtype.kind in "iu":
        return True
    return len(pilots) == count and not np.allclose(np.linalg.norm(pilots, axis=0), 1, atol=1e-3)
