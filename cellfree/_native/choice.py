"""The one place that decides whether compiled code runs, and which."""

import functools
import hashlib
import importlib
import os
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

BACKEND, INSTRUCTIONS = "CELLFREE_BACKEND", "CELLFREE_INSTRUCTIONS"


def backend() -> str:
    """Which code solves: ``"native"``, the compiled core, or ``"numpy"``, its reference.

    The core is used wherever it was built. The environment variable ``CELLFREE_BACKEND=numpy``
    forces the reference, and ``native`` makes a missing core an error.
    """
    return "native" if kernel() else "numpy"


def backend_in_words() -> str:
    module = kernel()
    return f"native {module.__name__.rpartition('_')[2]}" if module else "numpy"


def kernel() -> Any:
    """The module with the widest vectors that this processor has, or None."""
    return _choose(os.environ.get(BACKEND))


@functools.cache
def _choose(asked: str | None) -> Any:
    wanted = (asked or "").strip().lower()
    if wanted not in ("", "native", "numpy"):
        raise ValueError(f"{BACKEND} must be native or numpy, not {asked!r}")
    module = None if wanted == "numpy" else _load()
    if wanted == "native" and module is None:
        raise ValueError(f"{BACKEND} is native, but the compiled core is not built")
    return module


def kernel_sources() -> list[Path]:
    return sorted(Path(__file__).with_name("src").glob("*.[ch]pp"))


def _load() -> Any:
    try:
        baseline = importlib.import_module("cellfree._native.kernel_baseline")
    except ImportError:
        return None
    hashes = (hashlib.sha256(path.read_bytes()).hexdigest() for path in kernel_sources())
    if hashlib.sha256("".join(hashes).encode()).hexdigest() != baseline.SOURCE_DIGEST:
        warnings.warn(
            "the compiled core is older than its sources, and is not used; install cellfree again",
            stacklevel=1,
        )
        return None
    supported = baseline.supported_instructions()
    if limit := os.environ.get(INSTRUCTIONS):
        if limit not in supported:
            raise ValueError(
                f"{INSTRUCTIONS} must be one of {', '.join(supported)} here, not {limit!r}"
            )
        supported = [limit]
    for name in supported:
        with suppress(ImportError):
            return importlib.import_module(f"cellfree._native.kernel_{name}")
    return baseline
