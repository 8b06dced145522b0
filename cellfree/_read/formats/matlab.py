"""MATLAB's .mat files, of any version."""

from pathlib import Path

from cellfree._read.formats import matlab_v5, text
from cellfree._read.formats.matlab_tree import Node, flatten
from cellfree._read.formats.variables import pick_variable
from cellfree._read.stored import Request, Stored, in_memory

HDF5_SIGNATURE = b"\x89HDF"
# Octave's text, binary and zipped formats.
OCTAVE_SIGNATURES = (b"# Created by Octave", b"# name:", b"Octave-1-", b"\x1f\x8b")


def read(path: Path, request: Request) -> Stored:
    with path.open("rb") as file:
        head = file.read(1024)
    if head.startswith(OCTAVE_SIGNATURES):
        raise ValueError("this is one of Octave's own formats; save it with `save -v7`")
    if HDF5_SIGNATURE in (head[:4], head[512:516]):
        from cellfree._read.formats import matlab_v73  # h5py is slow to import

        variables = matlab_v73.variables(path)
    elif head[124:128] in (b"\0\1IM", b"\1\0MI"):
        variables = matlab_v5.variables(path)
    elif head and b"\0" not in head:  # `save -ascii`
        return text.read(path, request)
    else:
        variables = _version_4(path)
    contents, cell_shapes = flatten(variables, request.variable or "")
    name, stored = pick_variable(contents, request)
    stored.is_matlab, stored.realization_axis = True, 2
    if name in cell_shapes:
        stored.roles[0] = "realization"  # as cells often are; a user can say otherwise
        stored.cell_sizes = tuple(size for size in cell_shapes[name] if size > 1)
    return stored


def _version_4(path: Path) -> dict[str, Node]:
    import scipy.io
    import scipy.sparse

    variables: dict[str, Node] = {}
    for name, value in scipy.io.loadmat(path, appendmat=False).items():
        values = value.toarray() if scipy.sparse.issparse(value) else value
        variables[name] = "text" if values.dtype.kind == "U" else in_memory(values)
    return variables
