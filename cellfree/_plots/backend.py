"""What has to happen before matplotlib is imported."""

import importlib.util
import os


def forget_missing_backend() -> None:
    """A notebook exports its backend to other environments too, where matplotlib cannot load."""
    is_inline = "inline" in os.environ.get("MPLBACKEND", "")
    if is_inline and not importlib.util.find_spec("matplotlib_inline"):
        del os.environ["MPLBACKEND"]
