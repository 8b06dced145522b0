"""The flags of the command."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from cellfree._cli.flags import add_setting_flags
from cellfree._native.choice import backend_in_words
from cellfree._version import __version__

SOLVE_EXAMPLES = """\
examples:
  cellfree solve gains.csv
  cellfree solve loss.xlsx --unit loss-db --antennas 4 --max-power-dbm 20
  cellfree solve setup.mat --variable gainOverNoisedB --unit db-over-noise \\
      --pilots-variable pilotIndex --pilot-length 10 --output powers.mat
  cellfree solve gains.npy --method apg --serving-aps 10 --plot users.pdf --json
  cellfree solve gains.csv --direction downlink --max-ap-power-w caps.csv
"""
RUN_EPILOG = "Further flags go to Snakemake. Its whole output is kept in logs/snakemake.log."
EXAMPLES = """\
examples:
  cellfree solve gains.csv     optimal powers for your own network
  cellfree init my-study       a study, which `cellfree run` or `snakemake` runs
"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        options |= {"allow_abbrev": False, "formatter_class": argparse.RawDescriptionHelpFormatter}
        super().__init__(**options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"cellfree: error: {message} (see `{self.prog} --help`)\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="cellfree",
        description="Max-min fair power control for cell-free massive MIMO, uplink and downlink.",
        epilog=EXAMPLES,
    )
    parser.add_argument(
        "--version", action="version", version=f"cellfree {__version__} ({backend_in_words()})"
    )
    commands = parser.add_subparsers(dest="command", required=True)

    about = "Find the powers that maximise the lowest spectral efficiency (SE) in a network."
    solve = commands.add_parser(
        "solve",
        usage="%(prog)s [FILE] [options]",
        help=about,
        description=about,
        epilog=SOLVE_EXAMPLES,
    )
    add_setting_flags(solve)
    _add_output_flags(solve.add_argument_group("output").add_argument)

    about = "Run the study in this folder, showing only progress and warnings."
    run = commands.add_parser("run", help=about, description=about, epilog=RUN_EPILOG)
    run.add_argument(
        "targets", nargs="*", metavar="TARGET", help="an experiment, `extras` or a file"
    )
    run.add_argument("--cores", default="all", metavar="N", help="(default: all)")

    about = "Write a ready study: Snakefile, config and workflow. It overwrites nothing."
    init = commands.add_parser("init", help=about, description=about)
    init.add_argument("directory", type=Path, metavar="DIR")
    return parser


def _add_output_flags(add: Callable[..., Any]) -> None:
    file = {"type": Path, "metavar": "FILE"}
    saves = "save the solution as .nc, .csv or .mat; the downlink's NAME.csv has a NAME.aps.csv too"
    add("--output", "-o", **file, help=saves)
    add("--plot", **file, help="draw SE and power beside full power: .pdf, .png or .svg")
    add("--map", **file, help="draw the APs, users and serving links, in the same formats")
    shown = {"choices": ("power_w", "se"), "default": "power_w"}
    add("--map-metric", **shown, help="what the users' colours show (default: power_w)")
    add("--json", action="store_true", help="print one JSON object in place of the table")
