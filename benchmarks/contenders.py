"""Each program's way from arrays in memory to an answer: the mean of the solution, or the tenth eigenvalue."""

from collections.abc import Callable
from math import sqrt
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from benchmarks.problems import END, JUMP, MODES, POISSON_RATIO, STEPS, TOLERANCE, Arrays, Problem


class Outcome(NamedTuple):
    seconds: float
    assembly: float
    """Of the matrix, with its pattern, and of the load."""
    unknowns: int
    answer: float
    iterations: int = 0


def hatfield(problem: Problem, mesh: Arrays, solver: str) -> Outcome:
    import fem_engine as fe
    from fem_engine.assembly.equations import Equations
    from fem_engine.studies.solving import run

    start = perf_counter()
    regions = {"stiff": np.flatnonzero(mesh.is_stiff)} if problem.kind == "jump" else {}
    project = fe.Project(
        element=f"P{problem.degree}",
        mesh=fe.MeshSettings(points=mesh.points, cells={problem.cell: mesh.cells}, regions=regions),
        physics=fe.General(source=1),
        region=[fe.Region(on=name, diffusion=JUMP) for name in regions],
        boundary=[fe.Dirichlet(on="*")],
        method=fe.Method(tolerance=TOLERANCE),
    )
    if problem.kind == "elasticity":
        project = project.replace(physics=fe.Elasticity(young=1, poisson=POISSON_RATIO, force=(0, 0, 1)))
    studies = {"transient": fe.Transient(end=END, step=END / STEPS), "eigen": fe.Eigen(count=MODES)}
    result = run(project.replace(study=studies.get(problem.kind, fe.Steady())))
    seconds, start = perf_counter() - start, perf_counter()
    Equations(result.problem.space, result.problem.integrals, result.problem.quadrature)
    assembly = perf_counter() - start
    found = fe.Solution(result)
    if problem.kind == "eigen":
        answer = result.frame.eigenvalues[-1]
    else:
        answer = np.asarray(found.values).reshape(result.field.space.dof_count, -1)[: len(mesh.points), -1].mean()
    iterations = result.run.solver.partition(" iterations")[0].rpartition(" ")[2]
    return Outcome(seconds, assembly, result.field.space.size, answer, int(iterations) if iterations.isdigit() else 0)


def ngsolve(problem: Problem, arrays: Arrays, solver: str) -> Outcome:
    import ngsolve as ng
    from netgen import meshing

    ng.SetNumThreads(2)
    ng.ngsglobals.msg_level = 0
    start = perf_counter()
    with ng.TaskManager():
        raw = meshing.Mesh(dim=problem.dim)
        raw.AddPoints(arrays.points)
        parts = (
            [arrays.cells[~arrays.is_stiff], arrays.cells[arrays.is_stiff]]
            if problem.kind == "jump"
            else [arrays.cells]
        )
        for name, cells in zip(("soft", "stiff"), parts, strict=False):
            raw.AddElements(problem.dim, raw.AddRegion(name, dim=problem.dim), cells, base=0)
        raw.AddElements(problem.dim - 1, raw.AddRegion("all", dim=problem.dim - 1), arrays.facets, base=0)
        mesh = ng.Mesh(raw)
        space = (ng.VectorH1 if problem.kind == "elasticity" else ng.H1)(mesh, order=problem.degree, dirichlet="all")
        u, v = space.TnT()

        def stiffness() -> Any:
            if problem.kind != "elasticity":
                return (ng.CF([1, JUMP]) if problem.kind == "jump" else 1) * ng.grad(u) * ng.grad(v) * ng.dx
            mu, lame = 0.5 / (1 + POISSON_RATIO), POISSON_RATIO / (1 + POISSON_RATIO) / (1 - 2 * POISSON_RATIO)
            strains = ng.InnerProduct(ng.Sym(ng.grad(u)), ng.Sym(ng.grad(v)))
            return (2 * mu * strains + lame * ng.div(u) * ng.div(v)) * ng.dx

        name, _, coarse = solver.partition("+")
        form = ng.BilinearForm(stiffness(), symmetric=True)
        preconditioner = (
            None
            if name == "sparsecholesky"
            else ng.Preconditioner(form, name, **({"coarsetype": coarse} if coarse else {}))
        )
        form.Assemble()
        source = (v[2] if problem.kind == "elasticity" else v) * ng.dx
        load, field, iterations = ng.LinearForm(source).Assemble().vec, ng.GridFunction(space), 0
        answer = None
        if problem.kind in ("transient", "eigen"):
            mass = ng.BilinearForm(u * v * ng.dx, symmetric=True).Assemble().mat
            study = _ngsolve_steps if problem.kind == "transient" else _ngsolve_modes
            answer = study(form.mat, mass, load, space.FreeDofs(), field.vec)
        elif preconditioner is None:
            field.vec.data = form.mat.Inverse(space.FreeDofs(), inverse=name) * load
        else:
            # It stops by the preconditioned residual, which is sooner than the true one would let it.
            krylov = ng.CGSolver(form.mat, preconditioner.mat, tol=TOLERANCE, maxiter=2000, printrates=False)
            field.vec.data = krylov * load
            iterations = krylov.GetSteps()
        seconds, start = perf_counter() - start, perf_counter()
        # Again with no preconditioner attached, on a new space so that the pattern is made again.
        space = type(space)(mesh, order=problem.degree, dirichlet="all")
        u, v = space.TnT()
        start = perf_counter()
        ng.BilinearForm(stiffness(), symmetric=True).Assemble()
        ng.LinearForm((v[2] if problem.kind == "elasticity" else v) * ng.dx).Assemble()
        assembly = perf_counter() - start
    values = (field.components[2] if problem.kind == "elasticity" else field).vec.FV().NumPy()
    return Outcome(seconds, assembly, space.ndof, answer or values[: len(arrays.points)].mean(), iterations)


def _ngsolve_steps(stiffness: Any, mass: Any, load: Any, free: Any, values: Any) -> None:
    """TR-BDF2, as Hatfield takes them: two solves a step by one set of factors."""
    gamma = 1 - sqrt(0.5)
    step, matrix = gamma * END / STEPS, mass.CreateMatrix()
    matrix.AsVector().data = mass.AsVector() + step * stiffness.AsVector()
    inverse, change, right = matrix.Inverse(free, inverse="sparsecholesky"), load.CreateVector(), load.CreateVector()
    for _ in range(STEPS):
        right.data = 2 * step * (load - stiffness * values)
        change.data = inverse * right
        values.data += (1 - gamma) / (2 * gamma) * change
        right.data = step * (load - stiffness * values)
        values.data += inverse * right


def _ngsolve_modes(stiffness: Any, mass: Any, load: Any, free: Any, values: Any) -> float:
    """Lanczos on the inverse, which takes fewer solves than NGSolve's own PINVIT and LOBPCG."""
    from scipy.sparse.linalg import LinearOperator, eigsh

    def operator(matrix: Any) -> LinearOperator:
        def apply(vector: np.ndarray) -> np.ndarray:
            load.FV().NumPy()[:] = vector
            values.data = matrix * load
            return values.FV().NumPy().copy()

        return LinearOperator((len(load),) * 2, apply, dtype=float)

    inverse = operator(stiffness.Inverse(free, inverse="sparsecholesky"))
    return eigsh(operator(stiffness), MODES, operator(mass), 0, OPinv=inverse, tol=TOLERANCE)[0].max()


def scikit_fem(problem: Problem, arrays: Arrays, solver: str) -> Outcome:
    import pyamg
    import skfem
    from skfem.models.poisson import laplace, unit_load

    start, shape = perf_counter(), "Tri" if problem.dim == 2 else "Tet"
    mesh = getattr(skfem, f"Mesh{shape}")(np.ascontiguousarray(arrays.points.T), np.ascontiguousarray(arrays.cells.T))
    basis = skfem.Basis(
        mesh, getattr(skfem, f"Element{shape}P{problem.degree}")(), intorder=max(2 * problem.degree - 2, 1)
    )
    assembling = perf_counter()
    matrix, load = laplace.assemble(basis), unit_load.assemble(basis)
    assembly = perf_counter() - assembling
    matrix, load, values, free = skfem.condense(matrix, load, D=basis.get_dofs())
    residuals: list[float] = []
    values[free] = getattr(pyamg, f"{solver}_solver")(matrix).solve(
        load, tol=TOLERANCE, accel="cg", maxiter=500, residuals=residuals
    )
    return Outcome(perf_counter() - start, assembly, basis.N, values[: len(arrays.points)].mean(), len(residuals) - 1)


CONTENDERS: dict[str, Callable[[Problem, Arrays, str], Outcome]] = {
    "Hatfield": hatfield,
    "NGSolve": ngsolve,
    "scikit-fem": scikit_fem,
}


def solvers_for(contender: str, problem: Problem) -> list[str]:
    """The likeliest first, so that the others can be stopped early."""
    if contender != "NGSolve":
        return (
            ["auto"]
            if contender == "Hatfield"
            else ["ruge_stuben", "smoothed_aggregation"][:: 1 if problem.degree == 1 else -1]
        )
    if problem.kind in ("transient", "eigen"):
        return ["sparsecholesky"]
    if problem.kind == "elasticity":
        return ["bddc", "sparsecholesky"]
    return ["bddc", "bddc+h1amg"][:: 1 if problem.dim == 2 else -1] * (problem.degree > 1) + ["h1amg", "sparsecholesky"]
