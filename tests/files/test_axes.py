"""Any order of axes in any binary format, read whole or in spans."""

import itertools
import tracemalloc

import h5py
import hdf5storage
import numpy as np
import pytest
import scipy.io
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._read import arranged
from cellfree._read.formats import streams
from cellfree._scenario.scenario import Scenario

STACK = np.arange(1, 61).reshape(5, 4, 3) * 1e-12
ROLES = np.array(["realization", "ap", "user"])


def save_h5(path, values):
    with h5py.File(path, "w") as file:
        file["a/b"] = values


FORMS = {
    "c.npy": lambda path, values: np.save(path, np.ascontiguousarray(values)),
    "fortran.npy": lambda path, values: np.save(
        path, np.asfortranarray(values.astype(values.dtype.newbyteorder(">")))
    ),
    "packed.npz": lambda path, values: np.savez_compressed(path, g=values),
    "v6.mat": lambda path, values: scipy.io.savemat(path, {"g": values}),
    "v7.mat": lambda path, values: scipy.io.savemat(path, {"g": values}, do_compression=True),
    "v73.mat": lambda path, values: hdf5storage.savemat(path, {"g": values}),
    "plain.h5": save_h5,
    "group.nc": lambda path, values: xr.DataArray(values, name="g").to_netcdf(path, group="a/b"),
}


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize("buffer_bytes", [16, 200])
def test_every_order(here, monkeypatch, name, buffer_bytes):
    monkeypatch.setattr(arranged, "VALUES_AT_ONCE", 24)
    monkeypatch.setattr(streams, "BUFFER_BYTES", buffer_bytes)
    for index, order in enumerate(map(list, itertools.permutations(range(3)))):
        path, axes = f"{index}{name}", ",".join(ROLES[order])
        FORMS[name](path, STACK.transpose(order))
        assert_array_equal(cellfree.read_gains(path, axes=axes).gain, STACK)
        source = Scenario({"gain_file": path, "axes": axes}).source
        assert_array_equal(list(source.gains(range(1, 4))), STACK[1:4])


@pytest.mark.parametrize(
    ("values", "axes", "counts"),
    [
        (STACK.mT.reshape(5, 12), "realization,user:ap", {"users": 3}),
        (STACK.reshape(20, 3), "realization:ap,user", {"aps": 4}),
        (STACK.transpose(1, 2, 0).reshape(4, 15), "ap,user:realization", {"users": 3}),
        (STACK.ravel(), "realization:ap:user", {"aps": 4, "users": 3}),
        (STACK.reshape(5, 2, 2, 3), "Realizations, AP, AP, user", {}),
        (STACK[:4].reshape(2, 2, 4, 3), "realization,realization,ap,user", {}),
    ],
)
def test_merged_and_split_axes(here, values, axes, counts):
    np.save("g.npy", values)
    assert_array_equal(
        cellfree.read_gains("g.npy", axes=axes, **counts).gain, STACK[: values.size // 12]
    )
    source = Scenario({"gain_file": "g.npy", "axes": axes, **counts}).source
    assert_array_equal(list(source.gains(range(1, 3))), STACK[1:3])


def test_a_ray_tracer_s_map(here):
    cells = STACK.copy()
    cells[:, 1, 2] = 0
    np.save("map.npy", cells)
    with pytest.raises(ValueError, match=r"user 5 \('1,2'\).*--drop-unheard"):
        cellfree.read_gains("map.npy", axes="ap,user,user")
    gains = cellfree.read_gains("map.npy", axes="ap,user,user", drop_unheard=True)
    assert_array_equal(gains.gain, np.delete(STACK.reshape(5, 12), 5, axis=1))
    assert gains.user_labels[4:6] == ("1,1", "2,0")


@pytest.mark.parametrize("name", ["c.npy", "fortran.npy", "v7.mat", "v73.mat", "plain.h5"])
@pytest.mark.parametrize("at_once", [7, 100, 10**6])
def test_channels_are_averaged_in_any_order_and_any_chunks(here, monkeypatch, name, at_once):
    monkeypatch.setattr(arranged, "VALUES_AT_ONCE", at_once)
    roles = np.array([*ROLES, "antenna", "subcarrier", "snapshot"])
    rng = np.random.default_rng(0)
    channels = rng.normal(size=(2, 4, 3, 2, 3, 2, 2)) @ [1e-5, 1e-5j]
    expected = np.mean(np.abs(channels) ** 2, axis=(3, 4, 5))
    for index, order in enumerate([np.arange(6), *(rng.permutation(6) for _ in range(3))]):
        FORMS[name](path := f"{index}{name}", channels.transpose(order))
        reading = {"axes": ",".join(roles[order]), "unit": "amplitude"}
        assert_allclose(cellfree.read_gains(path, **reading).gain, expected)
        source = Scenario({"gain_file": path, **reading}).source
        assert_allclose(list(source.gains(range(1, 2))), expected[1:])


def test_channels_with_antennas_at_both_ends_are_no_covariances(here, command):
    np.save("h.npy", np.full((4, 3, 2, 2), 1e-5j) * [1, 3])
    result, _ = command("h.npy --unit amplitude --axes ap,user,antenna,antenna")
    assert_allclose(
        result["min_se"], cellfree.solve(cellfree.Network(np.full((4, 3), 5e-10))).min_se
    )


@pytest.mark.parametrize(
    "reading",
    [
        {"axes": "ap,user,user", "pick_users": 5, "realizations": 3},
        {"axes": "ap,user,sample", "unit": "amplitude"},
    ],
)
def test_maps_and_channels_are_never_in_memory_whole(here, monkeypatch, reading):
    monkeypatch.setattr(arranged, "VALUES_AT_ONCE", 2**12)
    np.save("big.npy", values := np.full((200, 100, 100), 1e-5))
    tracemalloc.start()
    cellfree.read_gains("big.npy", **reading)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < values.nbytes / 4


def test_a_fault_is_located_as_the_file_has_it(here):
    values = STACK.transpose(2, 1, 0).copy()
    values[2, 1, 4] = np.nan
    np.save("g.npy", values)
    with pytest.raises(ValueError, match=r"realization 5, row 3, column 2 .*\(AP 1 and user 2"):
        cellfree.read_gains("g.npy", axes="user,ap,realization")
