"""Choosing the backend for a part of a test."""

from contextlib import contextmanager

import pytest

from cellfree._native import choice


@contextmanager
def using(backend):
    """`numpy`, `native`, or one of the core's instruction sets."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(choice.BACKEND, "numpy" if backend == "numpy" else "native")
        if backend not in ("numpy", "native"):
            patch.setenv(choice.INSTRUCTIONS, backend)
        choice._choose.cache_clear()
        try:
            if backend != "numpy" and choice._widest_usable().module is None:
                pytest.skip("the compiled core is not built")
            yield
        finally:
            choice._choose.cache_clear()


def instruction_sets():
    core = choice._widest_usable().module
    if core is None:
        return ["native"]
    return [name for name in core.supported_instructions() if choice._is_built(name)]
