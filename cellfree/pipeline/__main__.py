"""Runs one job: `python -m cellfree.pipeline LOG OUTPUT...`, with its task on standard input.

On failure the traceback goes to the log, and the process exits with a one-line cause.
"""

import gc
import importlib
import json
import logging
import os
import re
import sys
from contextlib import suppress
from pathlib import Path

_THREAD_VARIABLES = (
    "MKL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "RAYON_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
# At Python's default of 700, the collector takes a third of the time that imports do.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def _run_job(log_path: str, *outputs: str) -> None:
    logging.basicConfig(
        filename=log_path,
        filemode="w",
        encoding="utf-8",
        format="%(levelname)s %(message)s",
    )
    logging.captureWarnings(True)
    log = logging.getLogger("cellfree")
    log.setLevel(logging.INFO)
    # Threads change the order of sums, and so the last bits. NumPy is not loaded yet.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    task = json.load(sys.stdin)
    try:
        # Each stage is a module, so a job loads only the libraries that it needs.
        stage = importlib.import_module(f"cellfree.pipeline._{task['stage']}")
        stage.run(task, outputs)
    except Exception as error:
        log.exception("The job failed")
        sys.exit(": ".join([*getattr(error, "__notes__", []), str(error) or repr(error)]))
    with suppress(OSError, IndexError):  # only Linux reports this
        peak_kib = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
        log.info("Peak memory: %.0f MB", int(peak_kib) * 1024 / 1e6)
    gc.freeze()  # spares the exit a last walk over every object


if __name__ == "__main__":
    _run_job(*sys.argv[1:])
