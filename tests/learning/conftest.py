"""The array libraries. PyTorch and JAX run only under `make test-learning`."""

from collections.abc import Callable
from typing import NamedTuple

import array_api_strict
import numpy as np
import pytest


class Library(NamedTuple):
    convert: Callable
    """From NumPy."""
    to_numpy: Callable = np.asarray
    gradients: Callable | None = None
    """(function, *NumPy arrays) -> those of the sum of its result, in NumPy."""
    seeds: range = range(12)
    """Of random networks to try."""

    def array(self, values, bits=64):
        values = np.array(values)
        types = {"f": f"float{bits}", "c": f"complex{2 * bits}"}
        return self.convert(values.astype(types.get(values.dtype.kind, values.dtype)))


def numpy():
    return Library(np.asarray)


def strict():
    """On a device that refuses to mix with the default one."""
    device, cpu = array_api_strict.Device("device1"), array_api_strict.Device("CPU_DEVICE")
    return Library(
        lambda values: array_api_strict.asarray(values, device=device),
        lambda array: np.from_dlpack(array.to_device(cpu)),
    )


def torch():
    import torch

    def gradients(function, *arrays):
        tensors = [torch.tensor(array, requires_grad=True) for array in arrays]
        return [part.numpy() for part in torch.autograd.grad(function(*tensors).sum(), tensors)]

    return Library(torch.from_numpy, np.asarray, gradients)


def jax():
    import jax

    jax.config.update("jax_enable_x64", True)

    def gradients(function, *arrays):
        gradient = jax.jit(jax.grad(lambda arrays: function(*arrays).sum()))
        return [np.asarray(part) for part in gradient(arrays)]

    return Library(jax.numpy.asarray, np.asarray, gradients, range(1))  # it compiles for each shape


FRAMEWORKS = [pytest.param(make, marks=pytest.mark.learning) for make in (torch, jax)]


@pytest.fixture(params=[numpy, strict, *FRAMEWORKS])
def library(request):
    return request.param()


@pytest.fixture(params=FRAMEWORKS)
def framework(request):
    return request.param()
