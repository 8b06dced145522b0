"""An exception in the user's code keeps its type, and shows the user's own frames."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

MARK = "_is_from_own_code"
OUR_FOLDER = str(Path(__file__).parent)
PLUMBING = (OUR_FOLDER, "<frozen ", "contextlib.py", "importlib")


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
