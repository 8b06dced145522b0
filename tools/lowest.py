"""Prints the lower bounds of pyproject.toml as exact pins, for `make test-lowest`."""

import tomllib
from pathlib import Path


def lowest_pins() -> list[str]:
    content = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
    requirements = [
        *content["build-system"]["requires"],
        *content["project"]["dependencies"],
        # The `slurm` extra is left out, because it asks for a later NumPy itself.
        *content["project"]["optional-dependencies"]["cluster"],
    ]
    return [requirement.replace(">=", "==") for requirement in requirements]


if __name__ == "__main__":
    print(*lowest_pins(), sep="\n")
