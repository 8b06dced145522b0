"""Missing data is never a number."""

import zipfile

import h5py
import netCDF4
import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import cellfree
from cellfree._read.formats.choice import read_stored
from cellfree._read.stored import Request

GAIN_DB = -100.0 - np.arange(18).reshape(2, 3, 3)


def write_netcdf(kind="f8", form="NETCDF4", unlimited=False, rows=3, **attributes):
    with netCDF4.Dataset("g.nc", "w", format=form) as file:
        file.title = "odd"
        for name, size in {"realization": None if unlimited else 2, "ap": 3, "user": 3}.items():
            file.createDimension(name, size)
        file.createVariable("flag", "i1", ("realization",))[:] = [1, 2]
        gain = file.createVariable("gain", kind, ("realization", "ap", "user"))
        gain.setncatts(attributes)
        gain[:, :rows] = GAIN_DB[:, :rows]


@pytest.mark.parametrize(
    "options",
    [
        {"rows": 2},
        {"rows": 2, "kind": "f4", "scale_factor": 2.0},
        {"rows": 2, "kind": "i4", "add_offset": -100.0},
        {"valid_range": [-105.5, 0]},
        {"valid_min": -105.5},
        {"missing_value": -106.0},
    ],
)
def test_netcdf_s_marks_for_missing_values(here, options):
    write_netcdf(**options)
    with pytest.raises(ValueError, match="AP 2 and user 0"):
        cellfree.read_gains("g.nc", unit="db")


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("unlimited", [False, True])
@pytest.mark.parametrize("kind", ["f8", "i2"])
def test_classic_netcdf_whole_and_cut_short(here, form, unlimited, kind):
    write_netcdf(kind, form, unlimited)
    assert_allclose(cellfree.read_gains("g.nc", unit="db").gain, 10 ** (GAIN_DB / 10))
    (here / "g.nc").write_bytes((here / "g.nc").read_bytes()[:-3])
    with pytest.raises(ValueError, match="cut short"):
        cellfree.read_gains("g.nc", unit="db")


@pytest.mark.parametrize("kind", ["f4", "f8", "i2"])
def test_what_netcdf_never_wrote_is_no_nan_that_could_count_as_blocked(here, kind):
    write_netcdf(kind, rows=2)
    with pytest.raises(ValueError, match="AP 2 and user 0.* never written"):
        read_stored(here / "g.nc", Request()).array.whole()


def test_hdf5_chunks_that_were_never_written(here):
    with h5py.File("g.h5", "w") as file:
        file.create_dataset("gain", (4, 2), "f8", chunks=(1, 2))[:3] = 1e-10
    with pytest.raises(ValueError, match="never written"):
        cellfree.read_gains("g.h5")


def write_workbook(last_row, saved=None, is_calculated=False):
    workbook = openpyxl.Workbook()
    for row in ([1e-10, 2e-10], [3e-10, 4e-10], last_row):
        workbook.active.append(row)
    if is_calculated:  # as Excel and LibreOffice save it
        workbook.calculation.fullCalcOnLoad = None
    workbook.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("g.xlsx", "w") as edited:
        for name in plain.namelist():
            content = plain.read(name)
            for empty in (b"<v />", b"<v/>", b"<v></v>") if saved else ():
                content = content.replace(empty, f"<v>{saved}</v>".encode())
            edited.writestr(name, content)


@pytest.mark.parametrize(
    ("row", "saved", "message"),
    [
        (["=A1", "=B1"], None, "A3 is a formula with no saved value.* in Excel"),
        (["=A1", "=B1"], "0", "from cell A3 on, were never calculated"),
        (["#DIV/0!", "#REF!"], None, "A3 holds the error #DIV/0!"),
    ],
)
def test_excel_cells_without_a_value(here, row, saved, message):
    write_workbook(row, saved)
    with pytest.raises(ValueError, match=message):
        cellfree.read_gains("g.xlsx")


def test_excel_formulas_with_saved_values(here):
    write_workbook(["=A1*5", "=A1*5"], "5e-10")
    assert_allclose(cellfree.read_gains("g.xlsx").gain[2], 5e-10)


def test_excel_formulas_that_were_calculated_to_be_0(here):
    write_workbook(["=A1*0", "=B1*0"], "0", is_calculated=True)
    assert_allclose(cellfree.read_gains("g.xlsx").gain, [[1e-10, 2e-10], [3e-10, 4e-10], [0, 0]])


def test_excel_s_extended_styles_get_no_warning(here, recwarn):
    write_workbook([5e-10, 6e-10])
    extension = b'<extLst><ext uri="{78C0D931-6437-407d-A8EE-F0AAD7539E65}"/></extLst></worksheet>'
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("g.xlsx", "w") as edited:
        for name in plain.namelist():
            edited.writestr(name, plain.read(name).replace(b"</worksheet>", extension))
    assert cellfree.read_gains("g.xlsx").gain.shape == (3, 2)
    assert not recwarn.list
