"""Tables name their entries as text where importing all of them would be slow."""

import importlib
from typing import Any


def load(reference: str) -> Any:
    """The object that "package.module:name" refers to."""
    module, _, name = reference.partition(":")
    return getattr(importlib.import_module(module), name)
