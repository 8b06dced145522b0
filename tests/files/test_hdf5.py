"""HDF5's dimension scales, links, virtual datasets and complex numbers."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from cellfree._read.formats.choice import read_stored
from cellfree._read.stored import Request

GAIN = np.arange(1, 10).reshape(3, 3) * 1e-11


@pytest.mark.parametrize("attributes", [{}, {"_FillValue": -1.0}])
@pytest.mark.parametrize("axis", [0, 1])
def test_a_scale_names_and_labels_its_own_axis_only(here, axis, attributes):
    with h5py.File("g.h5", "w") as file:
        file["gain"], file["ue"] = GAIN if axis else GAIN.T, ["red", "grün", "blue"]
        file["gain"].attrs.update(attributes)
        file["ue"].make_scale()
        file["gain"].dims[axis].attach_scale(file["ue"])
    gains = cellfree.read_gains("g.h5")
    assert_array_equal(gains.gain, GAIN)
    assert (gains.ap_labels, gains.user_labels) == (None, ("red", "grün", "blue"))


@pytest.mark.parametrize(
    "mark",
    [{"_FillValue": 9}, {"missing_value": [9, 0]}, {"valid_range": [1, 8]}, {"valid_max": 8}],
)
def test_packed_values_and_marks_for_missing_ones(here, mark):
    with h5py.File("g.h5", "w") as file:
        for name, marks in {"whole": {}, "holed": mark}.items():
            file[name] = np.arange(1, 10).reshape(3, 3)
            file[name].attrs.update(scale_factor=1e-11, **marks)
    assert_allclose(cellfree.read_gains("g.h5", variable="whole").gain, GAIN)
    with pytest.raises(ValueError, match="AP 2 and user 2"):
        cellfree.read_gains("g.h5", variable="holed")


@pytest.mark.parametrize("variable", [None, "soft", "hard", "latest/gain", "latest.gain"])
def test_links_within_the_file_are_second_names(here, variable):
    with h5py.File("g.h5", "w") as file:
        file["a/gain"] = GAIN
        file["soft"], file["latest"] = h5py.SoftLink("/a/gain"), h5py.SoftLink("/a")
        file["hard"], file["broken"] = file["a/gain"], h5py.SoftLink("/nowhere")
    assert_array_equal(cellfree.read_gains("g.h5", variable=variable).gain, GAIN)


@pytest.mark.parametrize("variable", [None, "run", "run/gain"])
def test_a_link_to_another_file_names_that_file(here, variable):
    with h5py.File("other.h5", "w") as other, h5py.File("g.h5", "w") as file:
        other["a/gain"], file["run"] = GAIN, h5py.ExternalLink("other.h5", "/a")
    with pytest.raises(ValueError, match="give other.h5 itself"):
        cellfree.read_gains("g.h5", variable=variable)
    assert_array_equal(cellfree.read_gains("other.h5").gain, GAIN)


def test_a_link_to_another_file_is_not_passed_over_in_silence(here):
    with h5py.File("g.h5", "w") as file:
        file["old"], file["gain"] = GAIN, h5py.ExternalLink("other.h5", "/gain")
    with pytest.warns(cellfree.InputWarning, match="passed over gain .*other.h5"):
        cellfree.read_gains("g.h5")


def write_virtual(folder, rows):
    folder.mkdir()
    layout = h5py.VirtualLayout((3, 3), "f8")
    layout[:rows] = h5py.VirtualSource("part.h5", "g", (rows, 3))
    with h5py.File(folder / "g.h5", "w") as file:
        file.create_virtual_dataset("gain", layout)
    return folder / "g.h5"


def test_a_virtual_dataset_is_read_once_its_source_is_whole(here):
    path = write_virtual(here / "data", rows=3)
    with pytest.raises(ValueError, match="part.h5, which is missing; put it beside this file"):
        cellfree.read_gains(path)
    part = path.with_name("part.h5")
    h5py.File(part, "w").close()
    with pytest.raises(ValueError, match="part.h5, which lacks it"):
        cellfree.read_gains(path)
    with h5py.File(part, "a") as file:
        file.create_dataset("g", (3, 3), "f8", chunks=(1, 3))[:2] = GAIN[:2]
    with pytest.raises(ValueError, match="part.h5, where .*index 2 and .*never written"):
        cellfree.read_gains(path)
    with h5py.File(part, "a") as file:
        file["g"][2] = GAIN[2]
    assert_array_equal(cellfree.read_gains(path).gain, GAIN)


def test_a_virtual_dataset_with_a_gap(here):
    path = write_virtual(here / "data", rows=2)
    with h5py.File(path.with_name("part.h5"), "w") as file:
        file["g"] = GAIN[:2]
    with pytest.raises(ValueError, match="have no source"):
        cellfree.read_gains(path)


@pytest.mark.parametrize("fields", [("r", "i"), ("real", "imag"), ("Re", "Im")])
def test_complex_numbers_as_pairs(here, fields):
    channel = GAIN * (1 - 2j)
    with h5py.File("h.h5", "w") as file:
        file["h"] = channel.view([(field, "f8") for field in fields])
    assert_array_equal(read_stored(here / "h.h5", Request()).array.whole(), channel)
