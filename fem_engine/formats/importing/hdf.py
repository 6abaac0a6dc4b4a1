"""HDF5 files, read without following anything that leads out of them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.files import decode, read_bytes
from fem_engine.formats.importing.contents import damaged
from fem_engine.limits import check_data_size

SIGNATURE = b"\x89HDF\r\n\x1a\n"

# Deflate cannot pack tighter than this, so a larger array is a false claim.
_TIGHTEST_PACKING = 1100


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    import h5py

    if SIGNATURE not in read_bytes(path, most=4200):
        raise damaged(f"{path.name} is not an HDF5 file")
    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        yield file


def array(dataset: Any) -> Array:
    if dataset.external or dataset.is_virtual:
        raise InputError("It keeps its numbers in yet other files. Export it as one HDF5 file.")
    size = math.prod(dataset.shape) * dataset.dtype.itemsize
    if size > max(_TIGHTEST_PACKING * dataset.id.get_storage_size(), 10**7) or dataset.dtype.hasobject:
        raise damaged(f"{dataset.name} does not hold the numbers that it claims")
    check_data_size(size)
    return np.asarray(dataset[()])


def padded_names(letters: Array) -> list[str]:
    """From [name, letter], each filled up with blanks or zero bytes."""
    return [decode(row.tobytes().partition(b"\0")[0]).strip() for row in letters]
