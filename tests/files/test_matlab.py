from pathlib import Path

import h5py
import hdf5storage
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._read.formats import matlab_v5
from cellfree._read.formats.choice import read_stored
from cellfree._read.formats.matlab_tree import Cells
from cellfree._read.stored import Array, Request
from support.networks import DATA

GAIN = np.arange(1, 7).reshape(2, 3).T * 1e-11
# SciPy ships files that MATLAB itself saved, from 5.3 to 8, in both byte orders.
SAMPLES = Path(scipy.io.matlab.__file__).parent / "tests" / "data"
FROM_MATLAB = [
    path
    for pattern in ("test*_[5-8]*.mat", "logical_sparse.mat", "some_functions.mat", "parabola.mat")
    for path in sorted(SAMPLES.glob(pattern))
    if "hdf5" not in path.name
]


def assert_same(node, value):
    if isinstance(node, Array):
        assert_array_equal(node.whole(), value.toarray() if scipy.sparse.issparse(value) else value)
    elif isinstance(node, dict):
        for field, member in node.items():
            assert_same(member, value[field])
    elif isinstance(node, Cells):
        for cell, entry in zip(node.items, value.ravel("F"), strict=True):
            assert_same(cell, entry)
    else:
        assert value.dtype.kind not in "biufc" or not value.size


@pytest.mark.parametrize("path", FROM_MATLAB, ids=lambda path: path.name)
def test_matlab_s_own_files_are_read_as_scipy_reads_them(path):
    theirs = {k: v for k, v in scipy.io.loadmat(path).items() if not k.startswith("__")}
    ours = matlab_v5.variables(path)
    assert ours.keys() == theirs.keys()
    for name, node in ours.items():
        assert_same(node, theirs[name])


def test_the_workspace_of_function_handles_is_never_data():
    with pytest.raises(ValueError, match=r"no numeric array.* parabola \(a function handle\)$"):
        cellfree.read_gains(SAMPLES / "parabola.mat")


@pytest.fixture(params=["v6", "v7", "v73"])
def workspace(request, tmp_path):
    if request.param != "v73":
        return DATA / "octave" / f"{request.param}.mat"
    cells, mixed = np.empty((2, 2), object), np.empty((1, 2), object)
    setups = np.empty((1, 2), [("beta", object)])
    cells[0, 0], cells[0, 1], cells[1, 0], cells[1, 1] = (GAIN * k for k in range(1, 5))
    mixed[0, 0], mixed[0, 1] = GAIN, "a"
    setups["beta"][0, 0], setups["beta"][0, 1] = GAIN, 2 * GAIN
    content = {"net": {"radio": {"gain": GAIN}, "name": "a"}, "note": "x", "mask": GAIN > 1e-11}
    content |= {"cells": cells, "mixed": mixed, "setups": setups}
    hdf5storage.savemat(path := str(tmp_path / "v73.mat"), content, store_python_metadata=False)
    with h5py.File(path, "a") as file:
        file["#subsystem#/MCOS"] = np.ones((4, 4))
        file["results"] = np.ones((1, 6), np.uint32)
        file["results"].attrs["MATLAB_class"] = np.bytes_("table")
        file.create_group("f").attrs["MATLAB_class"] = np.bytes_("function_handle")
    return path


@pytest.mark.parametrize(
    ("variable", "factors"),
    [
        ("net.radio.gain", 1),
        ("mixed{1}", 1),
        ("setups.beta", [1, 2]),
        ("cells", [1, 3, 2, 4]),
        ("cells{2}", 3),
    ],
)
def test_structs_and_cells(workspace, variable, factors):
    gain = cellfree.read_gains(workspace, variable=variable).gain
    assert_allclose(gain, np.multiply.outer(factors, GAIN), rtol=1e-15)


@pytest.mark.parametrize("save", [scipy.io.savemat, hdf5storage.savemat])
def test_complex_cells_are_stacked_and_keep_the_shape_of_their_array(here, save):
    matrices = np.arange(24).reshape(3, 2, 2, 2) * (1 + 2j)
    matrices[0, 0, 0, 0] = np.nan
    cells = np.empty((3, 2), object)
    for link in np.ndindex(3, 2):
        cells[link] = matrices[link]
    save("r.mat", {"R": cells})
    stored = read_stored(here / "r.mat", Request())
    assert (stored.cell_sizes, stored.array.kind) == ((3, 2), "c")
    assert_array_equal(stored.array.whole(), matrices.swapaxes(0, 1).reshape(6, 2, 2))


def test_an_error_lists_everything_and_why_it_was_passed_over(workspace):
    with pytest.raises(ValueError, match="choose one of") as error:
        cellfree.read_gains(workspace)
    for entry in (
        "net.radio.gain (3x2)",
        "note (text)",
        "mask (3x2, true or false)",
        "2 cells that",
    ):
        assert entry in str(error.value)
    assert "MCOS" not in str(error.value)


def test_the_only_matrix_at_the_top_level_wins_as_it_always_did(here):
    scipy.io.savemat("w.mat", {"beta": GAIN, "setup": {"xy": np.ones((3, 2))}})
    assert_array_equal(cellfree.read_gains("w.mat").gain, GAIN)
    scipy.io.savemat("xy.mat", {"AP_positions": np.full((3, 2), 0.5)})
    with pytest.raises(ValueError, match="seems to hold coordinates"):
        cellfree.read_gains("xy.mat")


@pytest.mark.parametrize("vectors", [{"sites": [1j, 2, 3]}, {"x": [1, 2, 3], "y": [4, 5, 6]}])
def test_a_matrix_is_not_taken_for_positions_beside_vectors_that_could_be(here, vectors):
    scipy.io.savemat("w.mat", {"distances": np.ones((3, 3)), **vectors})
    with pytest.raises(ValueError, match=r"choose one of distances \(3x3\), \w+ \(1x3"):
        read_stored(here / "w.mat", Request(holds_gains=False, holds_positions=True))


def test_a_flipped_bit_in_a_packed_variable_is_noticed(here):
    scipy.io.savemat(
        "g.mat", {"g": np.random.default_rng(0).random((40, 9)) / 1e9}, do_compression=True
    )
    data = bytearray((here / "g.mat").read_bytes())
    data[1500] ^= 1
    (here / "g.mat").write_bytes(data)
    with pytest.raises(ValueError, match="g.mat"):
        cellfree.read_gains("g.mat")


@pytest.mark.parametrize("name", ["ascii.mat", "one.txt"])
def test_octave_s_plain_tables_are_read(name):
    assert_allclose(cellfree.read_gains(DATA / "octave" / name).gain, GAIN)


@pytest.mark.parametrize("name", ["binary.mat", "hdf5.mat", "zip.mat", "text.mat", "two.txt"])
def test_octave_s_other_formats_get_the_remedy(name):
    with pytest.raises(ValueError, match="save -v7"):
        cellfree.read_gains(DATA / "octave" / name)
