"""A job's peak memory, as a scheduler would count it. Only Linux reports this."""

import re
from contextlib import suppress
from pathlib import Path


def peak_in_words() -> str | None:
    """On a cluster each job has one or two Snakemake processes of its own above it."""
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
