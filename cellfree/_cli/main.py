"""The entry point. Each subcommand is imported only when it runs."""

import os
import sys
from collections.abc import Sequence

from cellfree._base.errors import is_from_own_code, own_traceback
from cellfree._base.lazy import load
from cellfree._cli.arguments import build_parser
from cellfree._cli.flags import with_negative_values


def main(argv: Sequence[str] | None = None) -> int:
    words, parser = list(sys.argv[1:] if argv is None else argv), build_parser()
    wants_help = "-h" in words or "--help" in words
    if words[:1] == ["run"] and not wants_help:
        arguments = parser.parse_args(["run"])
        arguments.words = words[1:]  # Snakemake parses them
    else:
        arguments = parser.parse_args(with_negative_values(words))
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a label must not crash a narrow terminal
    os.environ["MPLBACKEND"] = "agg"  # a notebook exports a backend that only its kernel has
    try:
        status = load(f"cellfree._cli.{arguments.command}:run")(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        return _report(error)
    return status or 0


def _report(error: Exception) -> int:
    if is_from_own_code(error):
        print(own_traceback(error), file=sys.stderr)
    elif isinstance(error, BrokenPipeError):  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    elif isinstance(error, ValueError | OSError | MemoryError):
        reason = " ".join(str(error).split()) or "out of memory"
        print(f"cellfree: error: {reason}", file=sys.stderr)
    else:
        raise error
    return 1
