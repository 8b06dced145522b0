"""What programs and studies can see of the package, as plain data."""

import argparse
import dataclasses
import inspect

import cellfree
from cellfree._cli.arguments import build_parser
from cellfree.pipeline import plan

USED_BY_SNAKEFILES = ("Job", "Study", "end_promptly", "job_command", "load_study")


def parameters(function):
    """[name, kind, default] of each parameter. A required one has no default."""
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else [repr(p.default)])]
        for p in inspect.signature(function).parameters.values()
    ]


def describe(thing):
    if not inspect.isclass(thing):
        return {"parameters": parameters(thing), "members": {}}
    members = {
        name: parameters(member) if inspect.isfunction(member) else None
        for name, member in vars(thing).items()
        if not name.startswith("_")
    }
    if dataclasses.is_dataclass(thing):
        members |= {field.name: None for field in dataclasses.fields(thing)}
    return {
        "parameters": [] if issubclass(thing, Exception) else parameters(thing),
        "members": members,
    }


def public_names():
    things = {name: getattr(cellfree, name) for name in cellfree.__all__}
    things |= {f"plan.{name}": getattr(plan, name) for name in USED_BY_SNAKEFILES}
    return {name: describe(thing) for name, thing in things.items()}


def flags():
    """Each subcommand's flags, and whether they take a value."""
    parser = build_parser()
    (commands,) = [a for a in parser._actions if isinstance(a, argparse._SubParsersAction)]
    return {
        name: {flag: a.nargs != 0 for a in command._actions for flag in a.option_strings}
        for name, command in {"": parser, **commands.choices}.items()
    }
