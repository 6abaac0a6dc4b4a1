"""Sparse matrices as files."""

from pathlib import Path

from scipy import io, sparse

from fem_engine.files import replacing


def write_matrix(path: Path, matrix: sparse.csr_array) -> None:
    """SciPy's .npz or, under any other extension, Matrix Market. Stored zeros are kept."""
    with replacing(path) as scratch, scratch.open("wb") as file:
        if path.suffix.lower() == ".npz":
            sparse.save_npz(file, matrix)
        else:
            io.mmwrite(file, matrix, symmetry="general")
