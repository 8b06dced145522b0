"""Calling a function of the user's with what it asks for."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, cast

from cellfree._base.errors import running_own_code
from cellfree._own.reference import Reference

Own = str | Callable[..., Any]


def is_own(value: object) -> bool:
    return callable(value) or Reference.of(value) is not None


def batched(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a power method of your own that takes a whole batch of networks, as a model does.

    It is called once per batch, and returns the powers with a first axis of networks. Its first
    argument is a sequence of `Network`, which also has their `gain`, `pilots`, `active`,
    `power_cap_w` and `max_ap_power_w` as arrays with that first axis. If it asks for
    ``realization`` or ``rng``, it gets one for each network.
    """

    @functools.wraps(function)
    def on_batch(*arguments: Any, **options: Any) -> Any:
        return function(*arguments, **options)

    on_batch.is_batched = True  # type: ignore[attr-defined]
    return on_batch


class OwnFunction:
    """After its first argument it gets, by name, what is on offer and the user's options."""

    def __init__(self, own: Own, options: Mapping[str, Any] | None = None) -> None:
        reference = Reference.of(own)
        self._function = reference.load() if reference else cast(Callable[..., Any], own)
        named = own.func if isinstance(own, functools.partial) else self._function
        self.name = (
            own.strip()
            if isinstance(own, str)
            else getattr(named, "__name__", type(named).__name__)
        )
        self.is_batched = getattr(named, "is_batched", False) is True
        parameters = list(inspect.signature(self._function).parameters.values())
        if not parameters:
            raise ValueError(f"{self.name} must take an argument")
        self._takes_any = parameters[-1].kind is inspect.Parameter.VAR_KEYWORD
        self._parameters = {
            p.name: p for p in parameters[1:] if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
        }
        self._options = {name: v for name, v in (options or {}).items() if self.takes(name)}
        self._bound = own.keywords if isinstance(own, functools.partial) else {}
        self.unset: list[str] = []
        """What it asked for in its last call, and got None for."""

    def takes(self, option: str) -> bool:
        return self._takes_any or option in self._parameters

    def __call__(self, first: Any, **on_offer: Any) -> Any:
        wanted = self._parameters.keys() - self._bound.keys()
        arguments = {name: v for name, v in on_offer.items() if name in wanted} | self._options
        self.unset = []
        for name, parameter in self._parameters.items():
            has_default = parameter.default is not parameter.empty
            if name in on_offer and arguments.get(name, "") is None:
                if has_default:
                    del arguments[name]
                else:
                    self.unset.append(name)
            elif name not in arguments and not has_default:
                raise ValueError(
                    f"{self.name} needs '{name}': give it under options, or ask for one of "
                    f"{', '.join(on_offer)}"
                )
        with running_own_code():
            return self._function(first, **arguments)


def check_options_are_taken(options: Mapping[str, Any] | None, values: Iterable[object]) -> None:
    """Each option must reach one of those values that are functions."""
    functions = [OwnFunction(cast(Own, value)) for value in values if options and is_own(value)]
    for name in options or ():
        if not any(function.takes(name) for function in functions):
            raise ValueError(f"no function of yours takes the option '{name}'")
