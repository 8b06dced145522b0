"""The Munich network, saved in every form, gives the same optimum."""

import zipfile

import h5py
import hdf5storage
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import cellfree
from support.networks import DATA, EXPECTED, reference

pytestmark = pytest.mark.filterwarnings("ignore::cellfree.InputWarning")

MUNICH = reference("munich")
GAIN = MUNICH.gain
APS = tuple(f"Straße {ap}" for ap in range(64))
USERS = tuple(f"UE {user}" for user in range(30))
PLAIN, LABELLED = pd.DataFrame(GAIN), pd.DataFrame(GAIN, APS, USERS)
BARE = {"header": False, "index": False}
with np.errstate(divide="ignore"):
    GAIN_DB = 10 * np.log10(GAIN)


def text(content, encoding="utf-8"):
    return lambda path: path.write_bytes(content.encode(encoding))


def save_v73(path, variables):
    hdf5storage.savemat(str(path), variables, format="7.3", store_python_metadata=False)


def save_sparse_v73(path):
    matrix = scipy.sparse.csc_array(GAIN)
    with h5py.File(path, "w") as file:
        group = file.create_group("beta")
        group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=64)
        group.update(data=matrix.data, ir=matrix.indices, jc=matrix.indptr)


def save_workbook(path):
    with pd.ExcelWriter(path) as workbook:
        pd.DataFrame([["Ray-traced"]]).to_excel(workbook, sheet_name="Notes", **BARE)
        LABELLED.to_excel(workbook, sheet_name="Gains", startrow=2, startcol=1)
        workbook.sheets["Gains"]["A1"] = "Munich"


UNLABELLED_FORMS = {
    "plain.csv": lambda path: PLAIN.to_csv(path, **BARE),
    "UPPER.CSV": lambda path: PLAIN.to_csv(path, **BARE),
    "tabs.tsv": lambda path: PLAIN.to_csv(path, sep="\t", **BARE),
    "savetxt.txt": lambda path: np.savetxt(path, GAIN, header="64 30"),
    "aligned.dat": lambda path: np.savetxt(path, GAIN, "%16.7e", delimiter=""),
    "pandas.csv": PLAIN.to_csv,
    "pandas-header.csv": lambda path: PLAIN.to_csv(path, index=False),
    "pandas-index.csv": lambda path: PLAIN.to_csv(path, header=False),
    "pandas-printed.txt": text(PLAIN.to_string(float_format="%.7e")),
    "german.csv": lambda path: PLAIN.to_csv(path, sep=";", decimal=",", **BARE),
    "quoted-commas.csv": lambda path: PLAIN.to_csv(path, decimal=",", **BARE),
    "title.csv": text("Munich, run 3\n\n" + PLAIN.to_csv(**BARE)),
    "plain.xlsx": lambda path: PLAIN.to_excel(path, **BARE),
    "pandas.xlsx": PLAIN.to_excel,
    "gain.npy": lambda path: np.save(path, GAIN),
    "fortran.npy": lambda path: np.save(path, np.asfortranarray(GAIN)),
    "gain.npz": lambda path: np.savez_compressed(path, beta=GAIN, pilots=MUNICH.pilots, name="x"),
    "v4.mat": lambda path: scipy.io.savemat(path, {"beta": GAIN}, format="4"),
    "v5.mat": lambda path: scipy.io.savemat(path, {"beta": GAIN, "K": 30, "D": GAIN > 0}),
    "v7.mat": lambda path: scipy.io.savemat(path, {"beta": GAIN}, do_compression=True),
    "sparse.mat": lambda path: scipy.io.savemat(path, {"beta": scipy.sparse.csc_array(GAIN)}),
    "v73.mat": lambda path: save_v73(path, {"beta": GAIN, "K": 30.0, "note": "text"}),
    "sparse-v73.mat": save_sparse_v73,
    "gain.nc": xr.DataArray(GAIN, name="gain").to_netcdf,
}
LABELLED_FORMS = {
    "labels.csv": LABELLED.to_csv,
    "bom.csv": lambda path: LABELLED.to_csv(path, encoding="utf-8-sig", lineterminator="\r\n"),
    "utf16.txt": lambda path: LABELLED.to_csv(path, encoding="utf-16", sep="\t"),
    "utf16-no-mark.csv": lambda path: LABELLED.to_csv(path, encoding="utf-16-be"),
    "cp1252.csv": lambda path: LABELLED.to_csv(path, encoding="cp1252", sep=";", decimal=","),
    "sep.csv": text("sep=;\n" + LABELLED.to_csv(sep=";")),
    "gaps.csv": text("Gains;;\n;;\n" + LABELLED.to_csv(sep=";").replace("\n", "\n;;;\n\n")),
    "r.txt": lambda path: LABELLED.to_csv(path, sep=" ", index_label=False),
    "workbook.xlsx": save_workbook,
    "named.nc": xr.DataArray(GAIN.T, {"user": list(USERS), "ap": list(APS)}, name="g").to_netcdf,
}


def assert_munich(gains):
    assert_allclose(gains.gain, GAIN, rtol=1e-12)
    solution = cellfree.solve(cellfree.Network(gains.gain, pilots=MUNICH.pilots))
    assert_allclose(solution.sinr, EXPECTED["munich"]["max_min_sinr"], rtol=1e-6)


@pytest.mark.parametrize("name", UNLABELLED_FORMS | LABELLED_FORMS)
def test_every_form(name, tmp_path):
    (UNLABELLED_FORMS | LABELLED_FORMS)[name](tmp_path / name)
    gains = cellfree.read_gains(tmp_path / name)
    assert_munich(gains)
    if name in LABELLED_FORMS:
        assert (gains.ap_labels, gains.user_labels) == (APS, USERS)


@pytest.mark.parametrize(
    ("unit", "values"),
    [
        ("db", GAIN_DB),
        ("loss-db", -GAIN_DB),
        ("db-over-noise", GAIN_DB - 10 * np.log10(MUNICH.noise_power_w * 1000)),
    ],
)
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_units_are_named_when_missing_and_converted_when_given(unit, values, suffix, tmp_path):
    path, table = tmp_path / f"gains.{suffix}", pd.DataFrame(values)
    (table.to_csv if suffix == "csv" else table.to_excel)(path)
    with pytest.raises(ValueError, match=f"run from .* to .* suggests --unit {unit}$"):
        cellfree.read_gains(path)
    assert_munich(cellfree.read_gains(path, unit=unit))


def test_transposing_carries_the_labels(tmp_path):
    LABELLED.T.to_csv(tmp_path / "t.csv")
    gains = cellfree.read_gains(tmp_path / "t.csv", transpose=True)
    assert_munich(gains)
    assert (gains.ap_labels, gains.user_labels) == (APS, USERS)


STACK = np.arange(1, 25).reshape(2, 4, 3) * 1e-11  # (realization, ap, user)
STACK_FORMS = {
    "first.npy": lambda path: np.save(path, STACK),
    "last.mat": lambda path: scipy.io.savemat(path, {"beta": STACK.transpose(1, 2, 0)}),
    "last-v73.mat": lambda path: save_v73(path, {"beta": STACK.transpose(1, 2, 0)}),
    "named.nc": xr.DataArray(STACK.transpose(2, 0, 1), dims=["ue", "setup", "ap"]).to_netcdf,
}


@pytest.mark.parametrize("name", STACK_FORMS)
def test_the_axis_of_realizations(name, tmp_path):
    STACK_FORMS[name](tmp_path / name)
    assert_array_equal(cellfree.read_gains(tmp_path / name).gain, STACK)


def test_a_file_that_octave_saved():
    gains = cellfree.read_gains(DATA / "octave.mat", variable="gainOverNoisedB", unit="loss-db")
    assert_allclose(-10 * np.log10(gains.gain[1, 2]), [15, 19, 23])


def header_only(shape):
    def write(path):
        with path.open("wb") as file:
            header = {"descr": "<f8", "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(file, header)

    return write


def huge_v73(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("beta", (10**6, 10**6), "f8", chunks=(10, 10))


def huge_npz(path):
    header_only((10**6, 10**4))(path.with_suffix(".npy"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.write(path.with_suffix(".npy"), "beta.npy")


BAD_FILES = {
    "missing.csv": (lambda path: None, "no such file"),
    "folder.csv": (lambda path: path.mkdir(), "Is a directory"),
    "gains.pkl": (text("x"), ".pkl files are not read.*pickle.load"),
    "gains.pt": (text("x"), "numpy.save.*torch.load"),
    "pickle.npy": (lambda path: np.save(path, np.array([[{}]])), "pickles are never loaded"),
    "complex.npy": (lambda path: np.save(path, GAIN * 1j), "power gains are wanted"),
    "complex.mat": (lambda path: save_v73(path, {"h": GAIN * 1j}), "power gains are wanted"),
    "nan.npy": (lambda path: np.save(path, [[[0.1, np.nan]]]), "row 1, column 2 is NaN"),
    "two.npz": (lambda path: np.savez(path, a=GAIN, b=STACK), r"a \(64x30\), b \(2x4x3\) with --v"),
    "four.npy": (lambda path: np.save(path, STACK[None]), "no matrix"),
    "deaf.npy": (lambda path: np.save(path, [[0.1, 0]]), "no AP hears user 1"),
    "unnamed.nc": (xr.DataArray(STACK).to_netcdf, "Call it 'realization'"),
    "octave.mat": (text("# Created by Octave"), "save -v7"),
    "huge.npy": (header_only((10**6, 10**4)), "beyond the limits"),
    "many.npy": (header_only((10**4, 1000, 100)), "beyond the limits"),
    "huge.npz": (huge_npz, "beyond the limits"),
    "huge.mat": (huge_v73, "beyond the limits"),
    "wide.csv": (text("0.1," * 6000), "beyond the limits"),
    "binary.csv": (lambda path: path.write_bytes(bytes(range(256))), "not a text file"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_refusals_name_the_file_and_the_cause(name, tmp_path):
    write, message = BAD_FILES[name]
    write(tmp_path / name)
    with pytest.raises(ValueError, match=f"{name}: .*{message}"):
        cellfree.read_gains(tmp_path / name)


@pytest.mark.parametrize(
    "name", ["gain.npy", "gain.npz", "v7.mat", "v73.mat", "gain.nc", "plain.xlsx"]
)
@pytest.mark.parametrize("kept_bytes", [0, 600])
def test_a_file_that_was_cut_short(name, kept_bytes, tmp_path):
    path = tmp_path / name
    UNLABELLED_FORMS[name](path)
    path.write_bytes(path.read_bytes()[:kept_bytes])
    with pytest.raises(ValueError, match=name):
        cellfree.read_gains(path)
