"""Usage: python -m benchmarks [PART ...]"""

import importlib
import os
import platform
import re
import sys
from pathlib import Path

PARTS = (
    "solvers",
    "combining",
    "objectives",
    "downlink",
    "learning",
    "breakdown",
    "receivers",
    "costs",
    "studies",
)


def describe_machine() -> str:
    import numpy as np
    from threadpoolctl import threadpool_info

    from cellfree._native.choice import backend_in_words

    cpuinfo = Path("/proc/cpuinfo")
    models = re.findall(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else []
    blas = [
        f"{pool['internal_api']} ({pool.get('architecture')}, {pool['num_threads']} thread)"
        for pool in threadpool_info()
    ]
    hardware = f"{models[0] if models else platform.machine()}, {os.cpu_count()} cores"
    return ", ".join(
        [
            hardware,
            f"Python {platform.python_version()}",
            f"NumPy {np.__version__}",
            *blas,
            backend_in_words(),
        ]
    )


if __name__ == "__main__":
    for library in ("OPENBLAS", "OMP", "MKL", "RAYON"):
        os.environ[f"{library}_NUM_THREADS"] = "1"  # before NumPy loads
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"{__doc__}\nThe parts: {' '.join(PARTS)}")
    print(describe_machine())
    for part in sys.argv[1:] or PARTS:
        print()
        importlib.import_module(f"benchmarks.{part}").main()
