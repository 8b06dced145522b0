"""The flags of the command."""

import argparse
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NoReturn

from cellfree._physics.arrays import choice
from cellfree._physics.network import COHERENCE_LENGTH, POWER_W
from cellfree._physics.pilots import PILOT_LENGTH, RULES
from cellfree._physics.receiver import RECEIVERS
from cellfree._physics.units import UNITS
from cellfree._solvers.options import Options
from cellfree._solvers.power import METHODS
from cellfree._version import __version__

SOLVE_EXAMPLES = """\
examples:
  cellfree solve gains.csv
  cellfree solve loss.xlsx --unit loss-db --antennas 4 --max-power-dbm 20
  cellfree solve setup.mat --variable gainOverNoisedB --unit db-over-noise \\
      --pilots-variable pilotIndex --pilot-length 10 --output powers.mat
  cellfree solve gains.npy --method apg --serving-aps 10 --plot users.pdf --json
"""
EXAMPLES = """\
examples:
  cellfree solve gains.csv     optimal powers for your own network
  cellfree init my-study       a study to run with `snakemake --cores 2`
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
        description="Max-min fair power control for uplink cell-free massive MIMO.",
        epilog=EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"cellfree {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    about = "Find the powers that maximise the lowest spectral efficiency (SE) in a network."
    solve = commands.add_parser("solve", help=about, description=about, epilog=SOLVE_EXAMPLES)
    solve.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="gains, a row per AP and a column per user: .csv .tsv .txt .xlsx .npy .npz .nc .mat",
    )
    for title, add_flags in _SOLVE_GROUPS.items():
        add_flags(solve.add_argument_group(title).add_argument)

    about = "Write a ready study: Snakefile, config and workflow. It overwrites nothing."
    init = commands.add_parser("init", help=about, description=about)
    init.add_argument("directory", type=Path, metavar="DIR")
    return parser


def _one_of(allowed: Collection[str]) -> dict[str, Any]:
    def parse(text: str) -> str:
        try:
            return choice("it", text, allowed)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return {"type": parse, "metavar": "|".join(allowed)}


def numbers(text: str) -> list[float]:
    return [float(part) for part in text.split(",")]


Add = Callable[..., Any]
_EITHER_WAY: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
_COUNT: dict[str, Any] = {"type": int, "metavar": "N"}
_NUMBER: dict[str, Any] = {"type": float, "metavar": "X"}
_FILE: dict[str, Any] = {"type": Path, "metavar": "FILE"}


def _reading_flags(add: Add) -> None:
    add("--unit", **_one_of(UNITS), help="needed unless all values are linear and within [0, 1]")
    add("--variable", metavar="NAME", help="the variable or sheet that holds the gains")
    add("--transpose", action="store_true", help="rows are users")
    add("--header-row", **_EITHER_WAY, help="the table has a header (default: detect)")
    add("--label-column", **_EITHER_WAY, help="its first column names the rows (default: detect)")
    add("--decimal", **_one_of((".", ",")), help="the decimal sign (default: detect)")
    add("--encoding", metavar="NAME", help="of a text file that is not Unicode (default: cp1252)")


def _network_flags(add: Add) -> None:
    add("--antennas", **_COUNT, help="per AP (default: 1)")
    add("--coherence-length", **_COUNT, help=f"symbols per frame (default: {COHERENCE_LENGTH})")
    add("--pilot-length", **_COUNT, help=f"pilot symbols per frame (default: {PILOT_LENGTH})")
    add("--pilots", **_FILE, help="an index per user, from 0 or 1, or a column of sequence each")
    add("--pilots-variable", metavar="NAME", help="their variable, in that file or the gains'")
    add("--pilot-assignment", **_one_of(RULES), help="the rule if no pilots are given")
    add("--seed", **_COUNT, default=0, help="for random pilots and --simulate (default: 0)")
    add("--serving", **_FILE, help="a 0/1 mask of which APs decode whom, laid out like the gains")
    add("--serving-variable", metavar="NAME", help="its variable, in that file or the gains'")
    add("--serving-aps", **_COUNT, help="decode each user at its N strongest APs")


def _power_flags(add: Add) -> None:
    caps = f"most data power: one value, or one per user (default: {POWER_W})"
    add("--max-power-w", type=numbers, metavar="X[,X...]", help=caps)
    add("--max-power-dbm", type=numbers, metavar="X[,X...]")
    add("--split-power", **_EITHER_WAY, help="divide that by the antennas (default: yes)")
    add("--pilot-power-w", **_NUMBER, help=f"(default: {POWER_W})")
    add("--pilot-power-dbm", **_NUMBER)
    add("--noise-power-w", **_NUMBER, help="(default: -92 dBm, for 20 MHz and a 9 dB figure)")
    add("--noise-power-dbm", **_NUMBER)


def _solver_flags(add: Add) -> None:
    add("--method", **_one_of(METHODS), default="exact", help="(default: exact)")
    add("--weights", **_one_of(RECEIVERS), default="optimal", help="(default: optimal)")
    meanings = {
        "tolerance": "stop when a round changes min SE by less",
        "gap_tolerance": "exact stops at this proven gap",
        "max_rounds": "give up after this many rounds",
        "max_iterations": "gradient steps per round",
        "tau": "smoothness of apg-fixed",
        "step_size": "step of apg-fixed",
        "gp_solver": "CVXPY solver of gp",
    }
    for name, default in vars(Options()).items():
        kind = {int: _COUNT, float: _NUMBER}.get(type(default), {"metavar": "NAME"})
        about = f"{meanings[name]} (default: {default})"
        add(f"--{name.replace('_', '-')}", **kind, default=default, help=about)


def _output_flags(add: Add) -> None:
    add("--output", "-o", **_FILE, help="save the solution as .nc, .csv or .mat")
    add("--plot", **_FILE, help="draw SE and power beside full power: .pdf, .png or .svg")
    add("--json", action="store_true", help="print one JSON object in place of the table")
    add("--simulate", type=int, metavar="BLOCKS", help="check the SE by link-level simulation")


_SOLVE_GROUPS = {
    "reading the file": _reading_flags,
    "network": _network_flags,
    "powers, each in W or dBm": _power_flags,
    "solver": _solver_flags,
    "output": _output_flags,
}
