"""The entry point. Each subcommand is imported only when it runs."""

import os
import sys
from collections.abc import Sequence

from cellfree._cli.arguments import build_parser
from cellfree._cli.flags import with_negative_values


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(
        with_negative_values(sys.argv[1:] if argv is None else argv)
    )
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a label must not crash a narrow terminal
    try:
        if arguments.command == "init":
            from cellfree._cli.init import run
        else:
            from cellfree._cli.solve import run
        run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    except (ValueError, OSError, MemoryError) as error:
        reason = " ".join(str(error).split()) or "out of memory"
        print(f"cellfree: error: {reason}", file=sys.stderr)
        return 1
    return 0
