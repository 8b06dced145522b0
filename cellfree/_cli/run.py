"""`cellfree run`: Snakemake, with its job details kept in a log."""

import re
import shutil
import subprocess
import sys
import time
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

LOG = Path("logs/snakemake.log")
STEPS = re.compile(r"(\d+) of (\d+) steps")
PROGRESS = re.compile(r"PROGRESS: experiment ([^,]+).*: (.*)")
WORTH_SHOWING = re.compile(r"WARNING|Nothing to be done")
FAILURE = re.compile(r"ERROR|Error|Traceback|\w*Exception|\w+Error|usage:")
SECONDS_BETWEEN_LINES = 10
MOST_LINES_OF_FAILURE = 40


def run(arguments: Namespace) -> int:
    words: list[str] = arguments.words
    command = [sys.executable, "-m", "snakemake", *words]
    if not any(re.match(r"--cores|--jobs|--profile|-[cj]", word) for word in words):
        command += ["--cores", arguments.cores]
    if {"-n", "--dry-run", "--dryrun"} & set(words) or not (Path("Snakefile").exists() or words):
        return subprocess.call(command)
    LOG.parent.mkdir(exist_ok=True)
    started = time.time()
    with (
        LOG.open("w", encoding="utf-8", buffering=1) as log,
        subprocess.Popen(
            command, text=True, errors="replace", stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        ) as process,
    ):
        assert process.stdout
        try:
            failure = _follow(process.stdout, log)
        except KeyboardInterrupt:  # Snakemake got it too, and is cleaning up
            log.writelines(process.stdout)
            raise
    if process.returncode:
        lines = failure or LOG.read_text(encoding="utf-8").splitlines()[-MOST_LINES_OF_FAILURE:]
        print(
            *lines[:MOST_LINES_OF_FAILURE], f"The run failed; see {LOG}.", sep="\n", file=sys.stderr
        )
    else:
        print(f"Done in {time.time() - started:.0f} s. See results/, figures/ and {LOG}.")
    return int(process.returncode)


def _follow(lines: Iterable[str], log: TextIO) -> list[str]:
    """Show progress and warnings, and return the lines of the first failure."""
    failure: list[str] = []
    status, is_failing, jobs = _Status(), False, ""
    for line in lines:
        log.write(line)
        if steps := STEPS.match(line):
            jobs = f"{steps[1]} of {steps[2]} jobs done"
            (status.say if steps[1] == steps[2] else status.update)(jobs)
        elif progress := PROGRESS.match(line):
            status.update("; ".join(filter(None, [jobs, f"{progress[1]}: {progress[2]}"])))
        elif WORTH_SHOWING.match(line):
            status.say(line.rstrip())
        elif line.startswith(("RuleException", "[")) and failure:
            is_failing = False
        elif is_failing or (not failure and FAILURE.match(line)):
            is_failing = True
            failure.append(line.rstrip())
    return failure


class _Status:
    """One line that is rewritten on a terminal, and otherwise repeated now and then."""

    def __init__(self) -> None:
        self._width, self._last_shown = 0, time.monotonic()

    def update(self, text: str) -> None:
        if sys.stderr.isatty():
            text = text[: shutil.get_terminal_size().columns - 1]
            print(text.ljust(self._width), end="\r", file=sys.stderr, flush=True)
            self._width = len(text)
        elif time.monotonic() - self._last_shown > SECONDS_BETWEEN_LINES:
            self.say(text)

    def say(self, text: str) -> None:
        print(text.ljust(self._width), file=sys.stderr, flush=True)
        self._width, self._last_shown = 0, time.monotonic()
