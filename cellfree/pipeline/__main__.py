"""Runs one job: `python -m cellfree.pipeline [--ticket TICKET] LOG OUTPUT...`.

Without a ticket, as in the rules of release 0.1.0, the task comes on standard input.
On failure the traceback goes to the log, and the process exits with a one-line cause.
"""

import importlib
import json
import logging
import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from cellfree._base.atomic import write_text
from cellfree._base.errors import is_from_own_code, own_traceback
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
        if ends:
            task["start"], task["stop"] = map(int, ends)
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
    from cellfree.pipeline._imports import ImportWatch  # only now, as it loads NumPy

    folder, prefix = task["places"]
    task |= {"root": Path(prefix).absolute(), "cache": Path(CACHE).absolute()}
    outputs = tuple(str(Path(output).absolute()) for output in outputs)
    os.chdir(folder or ".")
    is_batch = "start" in task
    watch = ImportWatch(task["own_code"]) if is_batch and task["own_code"] else None
    try:
        # Snakemake has removed the old outputs, so the receipt can come first.
        if "receipt" in task:
            receipt, digest = task["receipt"]
            (task["root"] / receipt).parent.mkdir(parents=True, exist_ok=True)
            write_text(task["root"] / receipt, digest)
        # Each stage is a module, so a job loads only the libraries that it needs.
        importlib.import_module(f"cellfree.pipeline._{task['stage']}").run(task, outputs)
        if watch:
            watch.save(task["root"], Path(outputs[0]).parent)
    except Exception as error:
        log.exception("The job failed")
        if is_from_own_code(error):
            sys.exit(own_traceback(error))
        sys.exit(" ".join(["ERROR:", str(error) or repr(error), *getattr(error, "__notes__", [])]))
    if peak := _peak_in_words():
        log.info(peak)


def _peak_in_words() -> str | None:
    """The peak memory as a scheduler counts it: with the job's Snakemake processes. Linux only."""
    with suppress(OSError, KeyError):
        status = _status("self")
        own, snakemake = _peak_mb(status), 0.0
        with suppress(OSError):  # the processes of other users can be hidden
            while status["PPid"] != "0":
                words = Path(f"/proc/{status['PPid']}/cmdline").read_bytes().split(b"\0")[:3]
                status = _status(status["PPid"])
                if any(word.rpartition(b"/")[2] == b"snakemake" for word in words):
                    snakemake += _peak_mb(status)
        return f"Peak memory: {own + snakemake:.0f} MB, of which Snakemake {snakemake:.0f} MB"
    return None


def _status(process: str) -> dict[str, str]:
    text = Path(f"/proc/{process}/status").read_text(errors="replace")
    return dict(re.findall(r"^(\w+):\s*(\S+)", text, re.M))


def _peak_mb(status: dict[str, str]) -> float:
    return int(status["VmHWM"]) * 1024 / 1e6


if __name__ == "__main__":
    _main(sys.argv[1:])
