"""`cellfree run`: Snakemake, with its job details kept in a log."""

import re
import subprocess
import sys
import time
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

LOG = Path("logs/snakemake.log")
STEPS = re.compile(r"(\d+) of (\d+) steps")
WORTH_SHOWING = re.compile(r"WARNING|PROGRESS|Nothing to be done")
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
    is_terminal, is_failing, last_shown = sys.stderr.isatty(), False, time.monotonic()
    clear = "\r" + " " * 40 + "\r" if is_terminal else ""
    for line in lines:
        log.write(line)
        if steps := STEPS.match(line):
            if (
                is_terminal
                or time.monotonic() - last_shown > SECONDS_BETWEEN_LINES
                or steps[1] == steps[2]
            ):
                end = "\n" * (not is_terminal or steps[1] == steps[2])
                print(
                    f"{clear}{steps[1]} of {steps[2]} jobs done",
                    end=end,
                    file=sys.stderr,
                    flush=True,
                )
                last_shown = time.monotonic()
        elif WORTH_SHOWING.match(line):
            print(clear + line.removeprefix("PROGRESS: "), end="", file=sys.stderr, flush=True)
        elif line.startswith(("RuleException", "[")) and failure:
            is_failing = False
        elif is_failing or (not failure and FAILURE.match(line)):
            is_failing = True
            failure.append(line.rstrip())
    return failure
