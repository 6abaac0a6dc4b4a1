"""The eigenpairs of K x = lambda W x that lie nearest to a shift, by the Lanczos or Arnoldi method on the inverse."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import linalg
from scipy.sparse import csr_array
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs, eigsh, splu

from fem_engine.arrays import Array
from fem_engine.errors import SolveError
from fem_engine.progress import quietly, report
from fem_engine.solvers.direct import SingularMatrix
from fem_engine.solvers.linear import Settings, Solver, factorise, suits_direct
from fem_engine.sparse import times

_LARGEST_DENSE = 150
_TOLERANCE, _ROUGH = 1e-10, 1e-3
_NO_CONVERGENCE = "The search for modes did not converge. Ask for fewer, or give 'near' a value closer to them."


def eigenpairs(
    stiffness: csr_array, weight: csr_array, count: int, near: float | None, may_be_negative: bool, settings: Settings
) -> tuple[Array, Array]:
    """The values in rising order, and the vectors [unknown, mode]. Without `near` they are the lowest."""
    size, has_weight = stiffness.shape[0], weight.diagonal() != 0
    largest = float(np.median(np.abs(stiffness.diagonal()[has_weight] / weight.diagonal()[has_weight]))) or 1.0
    is_direct = settings.solver == "direct" or (
        settings.solver == "auto" and suits_direct(size, replace(settings, is_repeated=True))
    )
    is_direct |= near is not None or may_be_negative or not settings.symmetric
    # A little below, because the matrix is singular at an eigenvalue, and 0 is often one.
    shift = (near or 0) * (1 - 1e-7) - (1e-9 if is_direct else 1e-5) * largest
    while near is None and may_be_negative and not _is_definite(stiffness - shift * weight):
        shift = min(4 * shift, -1e-4 * largest)
        if shift < -1e30 * largest:
            raise SolveError("There is no lowest mode. Check that the diffusion and the weight are positive.")
    shifted = csr_array(stiffness - shift * weight)
    try:
        if size <= max(_LARGEST_DENSE, 3 * count) or has_weight.sum() <= 2 * count + 20:
            values, vectors = _dense(shifted.toarray(), weight.toarray(), settings.symmetric)
        else:
            solver = Solver(shifted, replace(settings, is_repeated=True, tolerance=_TOLERANCE / 10))
            invert = factorise(shifted, settings).solve if is_direct else lambda load: solver.solve(load).values
            values, vectors = _sparse(_counted(invert, count), weight, count, settings.symmetric)
    except (ArpackError, linalg.LinAlgError, SingularMatrix):
        raise SolveError(_NO_CONVERGENCE, ("study",)) from None
    chosen = np.argsort(np.abs(values))[:count]
    values, vectors = values[chosen] + shift, vectors[:, chosen]
    if (np.abs(values.imag) > 1e-6 * np.abs(values - shift)).any():
        raise SolveError(
            f"Convection makes some eigenvalues complex, such as {values[np.abs(values.imag).argmax()]:.4g}. "
            "Only real ones can be shown. Refine the mesh, or ask for fewer.",
            ("study",),
        )
    values, vectors = values.real, vectors.real + vectors.imag
    # What is left of a zero by rounding.
    noise = (np.abs(vectors) * (abs(stiffness) @ np.abs(vectors))).sum(axis=0) / (vectors * (weight @ vectors)).sum(
        axis=0
    )
    values[np.abs(values) < 4 * np.finfo(float).eps * np.abs(noise) + _TOLERANCE * abs(shift)] = 0
    return np.sort(values), vectors[:, np.argsort(values)]


def _counted(invert: Callable[[Array], Array], count: int) -> Callable[[Array], Array]:
    done = 0

    def counting(load: Array) -> Array:
        nonlocal done
        done += 1
        report("Finding the modes", done / (done + 2 * count + 15))
        with quietly():
            return invert(np.ravel(load))

    return counting


def _is_definite(matrix: csr_array) -> bool:
    """Of its symmetric part, by the signs of the pivots (Sylvester's law of inertia)."""
    try:
        factors = splu((matrix + matrix.T).tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    except RuntimeError:
        return False
    return bool((factors.perm_r == factors.perm_c).all() and (factors.U.diagonal() > 0).all())


def _dense(shifted: Array, weight: Array, is_symmetric: bool) -> tuple[Array, Array]:
    if is_symmetric and weight.diagonal().all():
        return linalg.eigh(shifted, weight)
    inverses, vectors = linalg.eig(np.linalg.solve(shifted, weight))
    finite = np.abs(inverses) > 0
    return 1 / inverses[finite], vectors[:, finite]


def _sparse(invert: Callable[[Array], Array], weight: csr_array, count: int, is_symmetric: bool) -> tuple[Array, Array]:
    random, size = np.random.default_rng(0), weight.shape[0]
    if not is_symmetric:
        operator = LinearOperator(weight.shape, lambda vector: invert(weight @ vector), dtype=float)
        inverses, vectors = eigs(operator, min(2 * count + 2, size - 2), v0=random.random(size), tol=_TOLERANCE)
        return 1 / inverses, vectors

    # ARPACK's tolerance has an absolute floor, so the inverse is scaled to a size near 1.
    start = invert(weight @ random.standard_normal(size))
    scale = np.linalg.norm(start) / np.linalg.norm(invert(weight @ start))
    values, vectors = np.empty(0), np.empty((size, 0))

    def apart(load: Array) -> Array:
        """The inverse on what is orthogonal to the modes found so far."""
        if not len(values):
            return scale * invert(load)
        solved = scale * invert(load - weight @ (vectors @ (vectors.T @ load)))
        return solved - vectors @ (vectors.T @ (weight @ solved))

    def search(wanted: int, tolerance: float, most: int | None = None) -> tuple[Array, Array]:
        operator = LinearOperator(weight.shape, apart, dtype=float)
        mass = LinearOperator(weight.shape, lambda vector: times(weight, np.ravel(vector)), dtype=float)
        found = eigsh(mass, wanted, mass, 0, OPinv=operator, v0=random.standard_normal(size), tol=tolerance, ncv=most)
        return found[0] * scale, found[1]

    values, vectors = search(count, _TOLERANCE)
    # One Krylov space holds only one mode of a repeated eigenvalue, but for rounding. So look for any that it missed.
    for _ in range(count):
        furthest = np.sort(np.abs(values))[count - 1]
        if abs(search(1, _ROUGH, most=10)[0][0]) > furthest * (1 - 1e-8):
            break
        value, vector = search(1, _TOLERANCE)
        values, vectors = np.append(values, value), np.hstack([vectors, vector])
    return values, vectors
