"""What every job needs around it: a log, one BLAS thread and a readable failure."""

import logging
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from cellfree._atomic import PathLike

Task = dict[str, Any]
log = logging.getLogger("cellfree")
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@contextmanager
def running(log_path: PathLike) -> Iterator[None]:
    """Log to a file. On failure put the traceback there, and exit with its one-line cause."""
    logging.basicConfig(
        filename=log_path, filemode="w", encoding="utf-8", format="%(levelname)s %(message)s"
    )
    logging.captureWarnings(True)
    log.setLevel(logging.INFO)
    _use_one_thread()
    try:
        yield
    except Exception as error:
        log.exception("The job failed")
        sys.exit(": ".join([*reversed(getattr(error, "__notes__", [])), str(error) or repr(error)]))
    with suppress(OSError):  # only Linux reports this
        peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
        log.info("Peak memory: %d MB", int(peak[0]) // 1024 if peak else 0)


@contextmanager
def working_on(task: Task, realization: int) -> Iterator[str]:
    """Yield the words for one realization, and attach them to any error."""
    place = f"{task['description']}, realization {realization}"
    try:
        yield place
    except Exception as error:
        error.add_note(place)
        raise


def _use_one_thread() -> None:
    """Threads change the order of sums, and with it the last bits of a result."""
    os.environ["RAYON_NUM_THREADS"] = "1"  # Clarabel's
    if any(os.environ.get(name) != "1" for name in _THREAD_VARIABLES):
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)
        os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))  # for libraries yet to load
