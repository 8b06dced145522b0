"""`cellfree run`: Snakemake, with its job details kept in a log."""

import re
import shutil
import signal
import subprocess
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from contextlib import chdir, suppress
from pathlib import Path
from typing import NoReturn, TextIO

import psutil

from cellfree.pipeline import _outcome, _runs
from cellfree.pipeline._places import Places

LOG = Path("logs/snakemake.log")
STEPS = re.compile(r"(\d+) of (\d+) steps")
PROGRESS = re.compile(r"PROGRESS: experiment ([^,]+).*: (.*)")
WORTH_SHOWING = re.compile(r"WARNING|Nothing to be done")
SNAKEMAKE = [sys.executable, "-m", "snakemake"]
# With these flags Snakemake runs no job, and what it prints is the answer.
QUERY = re.compile(
    r"--(dry-?run|(d3)?dag|rulegraph|filegraph|(detailed-)?summary|list.*|l[ciptu]|lint|unlock"
    r"|containerize|print-compilation|delete-.*-output|version)(=.*)?|-[pFfkq]*[nSDlv][pFfkq]*"
)
FAILURE = re.compile(r"ERROR|Error|Traceback|\w*Exception|\w+Error|usage:")
SECONDS_BETWEEN_LINES = 10
MOST_LINES_OF_FAILURE = 40


def run(arguments: Namespace) -> int:
    words: list[str] = arguments.words
    flags = [*_default_flags(words, arguments.cores), *words]
    folder = _working_directory(words)
    if "--unlock" in words:
        return _unlock(flags, folder)
    if any(map(QUERY.fullmatch, words)) or not (Path("Snakefile").exists() or words):
        return _query(flags)
    log = folder / LOG
    log.parent.mkdir(parents=True, exist_ok=True)
    if all(map(_runs.is_dead, marks := _marks(folder))):  # or else the log is another run's too
        log.write_bytes(b"")
        if marks:
            print("An earlier run was killed; continuing it.", file=sys.stderr)
            _unlock(flags, folder, subprocess.DEVNULL)  # if this fails, the run says why

    started = time.time()
    status, failure = _run_logged([*SNAKEMAKE, *flags], log)
    logged = log.read_text(encoding="utf-8").splitlines()
    if status:
        lines = failure or logged[-MOST_LINES_OF_FAILURE:]
        if any("LockException" in line for line in lines):
            lines = [_locked_advice(folder)]
        print(*lines[:MOST_LINES_OF_FAILURE], sep="\n", file=sys.stderr)
    with chdir(folder):
        outdated = _outcome.outdated(Places())
    for line in outdated:
        if line not in logged:  # older Snakefiles do not say it, nor any that has nothing to do
            print(line, file=sys.stderr)
    if status:
        print(f"The run failed; see {log}.", file=sys.stderr)
    else:
        files = f"{folder / 'results'}/, {folder / 'figures'}/ and {log}"
        print(f"Done in {time.time() - started:.0f} s. See {files}.")
    return status


def _query(flags: list[str]) -> int:
    """We print the answer, as Snakemake would print tracebacks if `| head` closed its pipe."""
    stdout = None if sys.stdout.isatty() else subprocess.PIPE
    done = subprocess.run([*SNAKEMAKE, *flags], stdout=stdout, check=False)
    sys.stdout.buffer.write(done.stdout or b"")
    return done.returncode


def _default_flags(words: list[str], cores: str) -> list[str]:
    """Each gives way to the user's flags that match its pattern."""
    defaults = {
        f"--cores={cores}": r"--cores|--jobs|--profile|-[cj]",
        "--scheduler=greedy": r"--scheduler|--(workflow-)?profile",  # faster with many jobs
        "--rerun-incomplete": r"--ignore-incomplete|--ii",
    }
    return [flag for flag, own in defaults.items() if not any(re.match(own, w) for w in words)]


def _working_directory(words: list[str]) -> Path:
    """Where Snakemake keeps its lock and writes the results."""
    parser = ArgumentParser(add_help=False)
    # A flag that lacks its value is for Snakemake to refuse.
    parser.add_argument("--directory", "-d", nargs="?")
    return Path(parser.parse_known_args(words)[0].directory or ".")


def _marks(folder: Path) -> list[Path]:
    with chdir(folder):
        return [mark.absolute() for mark in _runs.marks()]


def _unlock(flags: list[str], folder: Path, output: int | None = None) -> int:
    marks = _marks(folder)
    status = subprocess.call([*SNAKEMAKE, "--unlock", *flags], stdout=output, stderr=output)
    if status == 0:
        for mark in marks:
            mark.unlink(missing_ok=True)
    return status


def _locked_advice(folder: Path) -> str:
    others = [mark.name.replace("@", " on ") for mark in _marks(folder) if not _runs.is_dead(mark)]
    who = f" (process {', '.join(others)})" if others else ""
    return (
        f"Another run has locked this folder, and may still be going{who}. "
        "If you are sure that it has ended, run this with `--unlock`, and then again without."
    )


def _run_logged(command: list[str], log_path: Path) -> tuple[int, list[str]]:
    """Return the exit status, and the lines of the first failure."""
    # A script's background job ignores SIGINT, and Snakemake must not inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, _interrupt_children)
    with (
        log_path.open("a", encoding="utf-8", buffering=1) as log,
        subprocess.Popen(
            command, text=True, errors="replace", stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        ) as process,
    ):
        assert process.stdout
        try:
            failure = _follow(process.stdout, log)
        except (KeyboardInterrupt, SystemExit):  # Snakemake was interrupted, and is cleaning up
            log.writelines(process.stdout)
            raise
    return process.returncode, failure


def _interrupt_children(number: int, _: object) -> NoReturn:
    """As Ctrl+C does. After a SIGTERM, Snakemake would keep its lock until its jobs are done."""
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.send_signal(signal.SIGINT)
    sys.exit(128 + number)


def _follow(lines: Iterable[str], log: TextIO) -> list[str]:
    """Show progress and warnings, and return the lines of the first failure."""
    failure: list[str] = []
    status, is_failing, jobs = _Status(), False, ""
    for line in lines:
        log.write(line)
        if steps := STEPS.match(line):
            jobs = f"{steps[1]} of {steps[2]} jobs done"
            if steps[1] == steps[2]:
                status.say(jobs)
            else:
                status.update(jobs)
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
