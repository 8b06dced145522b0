"""Warnings, and saying where an error happened: in which input, or in the user's own code."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

MARK = "_is_from_own_code"
OUR_FOLDER = str(Path(__file__).parents[1])
PLUMBING = (OUR_FOLDER, "<frozen ", "contextlib.py", "importlib")


@contextmanager
def blaming(place: str) -> Iterator[None]:
    """Put the place before the message of a ValueError, and in a note on any other exception."""
    try:
        yield
    except Exception as error:
        if isinstance(error, ValueError) and len(error.args) == 1 and not is_from_own_code(error):
            error.args = (f"{place}: {error}",)
        else:
            error.add_note(f"in {place}")
        raise


class InputWarning(UserWarning):
    """A file or a setting was read on an assumption, has no effect, or is implausible."""


class CostWarning(UserWarning):
    """The work that is about to start will take minutes or more."""


@contextmanager
def running_own_code() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        setattr(error, MARK, True)
        raise


def is_from_own_code(error: BaseException) -> bool:
    return hasattr(error, MARK)


def own_traceback(error: BaseException) -> str:
    """From the user's first frame on."""
    report = traceback.TracebackException.from_exception(error)
    ours = [at for at, frame in enumerate(report.stack) if frame.filename.startswith(OUR_FOLDER)]
    frames = report.stack[ours[-1] :] if ours else report.stack
    report.stack[:] = [f for f in frames if not any(part in f.filename for part in PLUMBING)]
    return "".join(report.format()).rstrip()
