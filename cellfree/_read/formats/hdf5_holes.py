"""Parts of an HDF5 dataset that hold no data. HDF5 reads them as zeros, like blocked links."""

from collections.abc import Mapping
from pathlib import Path

import h5py

from cellfree._read.stored import never_written


def check_is_written(dataset: h5py.Dataset, roles: Mapping[int, str]) -> None:
    name = dataset.name.lstrip("/")
    if dataset.is_virtual:
        _check_sources(name, dataset)
    elif dataset.chunks:
        written = set()
        dataset.id.chunk_iter(lambda chunk: written.add(chunk.chunk_offset))
        for chunk in dataset.iter_chunks():
            if tuple(side.start for side in chunk) not in written:
                raise never_written(name, [range(side.start, side.stop) for side in chunk], roles)
    elif not dataset.id.get_storage_size():
        raise never_written(name, [range(size) for size in dataset.shape], roles)


def _check_sources(name: str, dataset: h5py.Dataset) -> None:
    """A virtual dataset is put together from others, often in other files."""
    own_path, sources = Path(dataset.file.filename), dataset.virtual_sources()
    for source in sources:
        # HDF5 looks in these places, in this order.
        given = Path(own_path.name if source.file_name == "." else source.file_name)
        places = (own_path.parent / given, given, own_path.parent / given.name)
        path = next(filter(Path.is_file, places), None)
        if path is None:
            raise ValueError(
                f"part of {name} is in {given}, which is missing; put it beside this file"
            )
        with h5py.File(path, "r") as file:
            if source.dset_name not in file:
                raise ValueError(f"part of {name} is {source.dset_name} in {given}, which lacks it")
            try:
                check_is_written(file[source.dset_name], {})
            except ValueError as error:
                raise ValueError(f"part of {name} is in {given}, where {error}") from None
    if sum(source.vspace.get_select_npoints() for source in sources) < dataset.size:
        raise ValueError(f"parts of the virtual dataset {name} have no source")
