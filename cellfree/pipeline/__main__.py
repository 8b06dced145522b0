"""Runs one job: `python -m cellfree.pipeline [--ticket TICKET] LOG OUTPUT...`.

Without a ticket, as in the rules of release 0.1.0, the task comes on standard input.
On failure the traceback goes to the log, and the process exits with a one-line cause.
"""

import importlib
import json
import logging
import os
import sys
from pathlib import Path
from typing import Any

from cellfree._atomic import write_text
from cellfree._own.tracebacks import is_from_own_code, own_traceback
from cellfree.pipeline._imports import ImportWatch
from cellfree.pipeline._peak import peak_in_words
from cellfree.pipeline._places import CACHE, TICKETS

_THREAD_VARIABLES = (
    "MKL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "RAYON_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def _main(arguments: list[str]) -> None:
    if arguments[0] == "--ticket":
        digest, *ends = arguments[1].split("-")
        task = json.loads((TICKETS / f"{digest}.json").read_text(encoding="utf-8"))
        task |= dict(zip(("start", "stop"), map(int, ends), strict=False))
        _run_job(task, *arguments[2:])
    else:
        _run_job(json.load(sys.stdin), *arguments)


def _run_job(task: dict[str, Any], log_path: str, *outputs: str) -> None:
    logging.basicConfig(
        filename=log_path, filemode="w", encoding="utf-8", format="%(levelname)s %(message)s"
    )
    logging.captureWarnings(True)
    log = logging.getLogger("cellfree")
    log.setLevel(logging.INFO)
    # Threads change the order of sums, and so the last bits. NumPy is not loaded yet.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    os.environ["MPLBACKEND"] = "agg"  # a notebook exports a backend that only its kernel has
    folder, prefix = task["places"]
    task |= {"root": Path(prefix).absolute(), "cache": Path(CACHE).absolute()}
    outputs = tuple(str(Path(output).absolute()) for output in outputs)
    os.chdir(folder or ".")
    is_batch = "start" in task
    watch = ImportWatch() if is_batch and task["own_code"] else None
    try:
        # Snakemake has removed the old outputs, so the receipt can come first.
        if receipt := task.get("receipt"):
            (path := task["root"] / receipt[0]).parent.mkdir(parents=True, exist_ok=True)
            write_text(path, receipt[1])
        # Each stage is a module, so a job loads only the libraries that it needs.
        importlib.import_module(f"cellfree.pipeline._{task['stage']}").run(task, outputs)
        if watch:
            watch.save(task["root"], Path(outputs[0]).parent)
    except Exception as error:
        log.exception("The job failed")
        if is_from_own_code(error):
            sys.exit(own_traceback(error))
        sys.exit(" ".join(["ERROR:", str(error) or repr(error), *getattr(error, "__notes__", [])]))
    if peak := peak_in_words():
        log.info(peak)


if __name__ == "__main__":
    _main(sys.argv[1:])
