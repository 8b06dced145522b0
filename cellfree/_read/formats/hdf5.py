"""HDF5 files. Those that NetCDF or MATLAB wrote go to their own readers."""

from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from cellfree._base.arrays import Values
from cellfree._read.formats import matlab
from cellfree._read.formats.hdf5_datasets import array_of, check_is_written
from cellfree._read.formats.variables import pick_variable, unit_attributes
from cellfree._read.stored import Array, Opener, Request, Stored
from cellfree._read.vocabulary import roles_of_axes

MATLAB_MARKS = {"MATLAB_class", "OCTAVE_NEW_FORMAT"}
NETCDF_MARKS = {"_NCProperties", "_Netcdf4Dimid", "_Netcdf4Coordinates"}


def read(path: Path, request: Request) -> Stored:
    opener = partial(h5py.File, path, "r")
    with opener() as file:
        items: dict[str, h5py.HLObject] = {}
        file.visititems(items.__setitem__)  # items[name] = item, for all in all groups
        marks = {mark for item in (file, *items.values()) for mark in item.attrs}
        if "pandas_type" in marks:
            raise ValueError("pandas stores a table in pieces; save it with to_csv instead")
        if not marks & (MATLAB_MARKS | NETCDF_MARKS):
            return _read_plain(file, items, opener, request)
    if marks & MATLAB_MARKS:
        return matlab.read(path, request)
    from cellfree._read.formats import netcdf  # netCDF4 is slow to import

    return netcdf.read(path, request)


def _read_plain(file: h5py.File, items: dict[str, Any], opener: Opener, request: Request) -> Stored:
    # A link within the file is a second name, so it counts only if it is asked for.
    if asked := request.variable:
        item = file.get(asked) or file.get(asked.replace(".", "/"))
        if item and item.file == file:
            items = items | {asked: item}
    contents: dict[str, Array | str] = {
        name: _content(item, opener)
        for name, item in items.items()
        if isinstance(item, h5py.Dataset)
    }
    external = _external_links(file)
    name, stored = pick_variable(contents | external, request)
    if not asked:
        stored.warnings += [f"passed over {link} ({words})" for link, words in external.items()]
    stored.captions += unit_attributes(items[name].attrs)
    names = []
    for axis, dimension in enumerate(items[name].dims):
        names.append([dimension.label])
        if scales := dimension.items():
            scale_name, scale = scales[0]
            names[axis] += [scale_name, scale.name.rpartition("/")[2]]
            if scale.shape == (stored.array.shape[axis],):
                is_text = h5py.check_string_dtype(scale.dtype)
                values = scale.asstr("utf-8")[()] if is_text else scale[()]
                stored.labels[axis] = tuple(map(str, values.tolist()))
    stored.roles = roles_of_axes(names, stored.labels)
    check_is_written(items[name], stored.roles)
    return stored


def _content(dataset: h5py.Dataset, opener: Opener) -> Array | str:
    if dataset.is_scale:
        return "a coordinate"
    array = array_of(dataset, opener)
    if array.kind not in "biufc":
        return "not numbers"
    name = dataset.name

    def slab(file: h5py.File, axis: int, span: range) -> Values:
        return _unpacked(array.slab(file, axis, span), file[name].attrs)

    return array._replace(slab=slab)


def _unpacked(values: Values, attributes: h5py.AttributeManager) -> Values:
    """Apply NetCDF's attributes for missing and packed values, which other files borrow."""
    lowest, highest = attributes.get(
        "valid_range", (attributes.get("valid_min", -np.inf), attributes.get("valid_max", np.inf))
    )
    is_missing = (values.real < lowest) | (values.real > highest)
    for mark in ("_FillValue", "missing_value"):
        if mark in attributes:
            is_missing |= np.isin(values, np.asarray(attributes[mark], values.dtype))
    if "scale_factor" in attributes or "add_offset" in attributes:
        values = values * attributes.get("scale_factor", 1.0) + attributes.get("add_offset", 0.0)
    return np.where(is_missing, np.nan, values) if is_missing.any() else values


def _external_links(file: h5py.File) -> dict[str, str]:
    """They are not followed, since a study would not notice a change in the other file."""
    links: dict[str, Any] = {}
    file.visititems_links(links.__setitem__)
    return {
        name: f"a link to {link.path} in another file; give {link.filename} itself"
        for name, link in links.items()
        if isinstance(link, h5py.ExternalLink)
    }
