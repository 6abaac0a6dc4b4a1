"""Matrices and vectors as files."""

from pathlib import Path

import numpy as np
import scipy
from scipy import sparse

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.files import replacing

_LARGEST_DENSE = 5000


def write_matrix(path: Path, matrix: sparse.csr_array) -> None:
    """SciPy's sparse .npz, NumPy's dense .npy or, under any other extension, Matrix Market. Stored zeros are kept."""
    suffix = path.suffix.lower()
    if suffix == ".npy" and matrix.shape[0] > _LARGEST_DENSE:
        raise InputError(f"A dense matrix is written only up to {_LARGEST_DENSE:,} rows. Use .npz or .mtx.")
    with replacing(path) as scratch, scratch.open("wb") as file:
        if suffix == ".npz":
            sparse.save_npz(file, matrix)
        elif suffix == ".npy":
            np.save(file, matrix.toarray())
        else:
            scipy.io.mmwrite(file, matrix, symmetry="general")


def write_vector(path: Path, vector: Array) -> None:
    """NumPy's .npy or, under any other extension, Matrix Market."""
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.save(file, vector) if path.suffix.lower() == ".npy" else scipy.io.mmwrite(file, vector[:, None])
