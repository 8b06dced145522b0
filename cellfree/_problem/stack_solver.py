"""Solving a stack of gains: whole chunks in the compiled core, the rest one by one."""

import inspect
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellfree._checks import suggestion
from cellfree._errors import blaming
from cellfree._own.function import Own, check_options_are_taken
from cellfree._problem.solutions import Solutions
from cellfree._problem.stacks import NATIVE_STACKS, per_realization, plain_stacks
from cellfree._settings.declared import DEFAULT, SETTINGS, checked, names, pick
from cellfree._settings.setting import Group
from cellfree._solvers import native_loop
from cellfree._solvers.attempt import LOOSEST_GAP, attempt
from cellfree._solvers.power import METHODS
from cellfree._solvers.solution import InfeasibleError
from cellfree._solvers.solve import solve
from cellfree._system_model.network import Network
from cellfree._system_model.rules import network_by_rules

_OF_NETWORK = {*inspect.signature(Network).parameters, *names(Group.NETWORK)} - {"gain"}
_SETTINGS_OF_SOLVE = inspect.signature(solve).parameters.keys() & DEFAULT
_CHECKED = sorted(_SETTINGS_OF_SOLVE - set(names(Group.GOALS)))
_OF_SOLVE = [*_CHECKED, *names(Group.GOALS)]
# Networks in a chunk of work, or for the compiled core their links.
CHUNK, NATIVE_CHUNK_LINKS = 16, 2**17


class StackSolver:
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
        self.first = self._solve_and_record(0)
        has_rules = self._draws_each or arguments.keys() - inspect.signature(
            Network
        ).parameters.keys() - set(_OF_SOLVE)
        self._is_native = (
            not has_rules
            and self._each.keys() <= NATIVE_STACKS
            and native_loop.suits(self.first, method, self._shared)
        )
        self.chunk = max(1, NATIVE_CHUNK_LINKS // gain[0].size) if self._is_native else CHUNK

    def solve(self, realizations: range) -> None:
        for index in self._solve_natively(realizations) if self._is_native else realizations:
            self._solve_and_record(index)

    def _solve_natively(self, realizations: range) -> Iterable[int]:
        """Return those that must go the ordinary way: to be refused, repaired or certified."""
        part, like = slice(realizations.start, realizations.stop), self.first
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
