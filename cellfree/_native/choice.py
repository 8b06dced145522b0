"""The one place that decides whether compiled code runs, and which."""

import functools
import hashlib
import importlib
import os
import warnings
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

BACKEND, INSTRUCTIONS = "CELLFREE_BACKEND", "CELLFREE_INSTRUCTIONS"
_HERE = Path(__file__).parent


class _Choice(NamedTuple):
    module: ModuleType | None
    faults: list[str]
    """Why builds that would have been preferred were passed over."""


def backend() -> str:
    """Which code solves: ``"native"``, the compiled core, or ``"numpy"``, its reference.

    The core is used wherever it was built. The environment variable ``CELLFREE_BACKEND=numpy``
    forces the reference, and ``native`` makes a missing core an error.
    """
    return "native" if kernel() else "numpy"


def backend_in_words() -> str:
    """Such as "native avx2" or "numpy". Why a build was passed over follows a semicolon."""
    module, faults = _choose(os.environ.get(BACKEND))
    name = f"native {module.__name__.rpartition('_')[2]}" if module else "numpy"
    return "; ".join([name, *faults])


def kernel() -> Any:
    """The module with the widest vectors that this processor has, or None."""
    return _choose(os.environ.get(BACKEND)).module


def kernel_sources() -> list[Path]:
    return sorted((_HERE / "src").glob("*.[ch]pp"))


@functools.cache
def _choose(asked: str | None) -> _Choice:
    wanted = (asked or "").strip().lower()
    if wanted not in ("", "native", "numpy"):
        raise ValueError(f"{BACKEND} must be native or numpy, not {asked!r}")
    if wanted == "numpy":
        return _Choice(None, [])
    choice = _widest_usable()
    if wanted == "native" and choice.module is None:
        reason = "; ".join(choice.faults) or "the compiled core is not built"
        raise ValueError(f"{BACKEND} is native, but {reason}")
    for fault in choice.faults:
        warnings.warn(f"slower code runs, because {fault}", stacklevel=1)
    return choice


def _widest_usable() -> _Choice:
    if not _is_built("baseline"):
        return _Choice(None, [])
    try:
        baseline = _imported("baseline")
    except ImportError as error:
        return _Choice(None, [str(error)])

    # Only the baseline build is safe to load before the processor is known.
    candidates = [name for name in baseline.supported_instructions() if _is_built(name)]
    if limit := os.environ.get(INSTRUCTIONS):
        if limit not in candidates:
            raise ValueError(
                f"{INSTRUCTIONS} must be one of {', '.join(candidates)} here, not {limit!r}"
            )
        candidates = [limit]
    faults: list[str] = []
    for name in candidates:
        try:
            return _Choice(_imported(name), faults)
        except ImportError as error:
            faults.append(str(error))
    return _Choice(baseline, faults)


def _is_built(instructions: str) -> bool:
    return any(_HERE.glob(f"kernel_{instructions}.*"))


def _imported(instructions: str) -> ModuleType:
    """One build of the core, or an ImportError that says why it must not run."""
    build = f"the compiled core's {instructions} build"
    try:
        module = importlib.import_module(f"cellfree._native.kernel_{instructions}")
    except ModuleNotFoundError as error:
        raise ImportError(f"{build} is for another Python: install cellfree again") from error
    except ImportError as error:
        raise ImportError(f"{build} failed to import: {error}") from error
    hashes = "".join(hashlib.sha256(path.read_bytes()).hexdigest() for path in kernel_sources())
    if hashlib.sha256(hashes.encode()).hexdigest() != module.SOURCE_DIGEST:
        raise ImportError(f"{build} is older than its sources: install cellfree again")
    return module
