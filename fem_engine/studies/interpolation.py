"""The interpolant of a function that the user types."""

import numpy as np

from fem_engine.assembly.field import Field
from fem_engine.mesh.mesh import Mesh
from fem_engine.physics.general import General
from fem_engine.problem.problem import Problem, set_up
from fem_engine.project.project import Project
from fem_engine.project.studies import Steady


def interpolant(project: Project, mesh: Mesh, function: str) -> tuple[Problem, Field]:
    """The field, and a problem whose exact solution is the function, to measure the error by."""
    problem = set_up(
        project.replace(physics=General(exact=function), region=(), boundary=(), point_source=(), study=Steady()), mesh
    )
    dofs, found = problem.space.interpolate(problem.domain.materials[0].required_exact(()), mesh.everything)
    values = np.zeros(problem.space.size)
    values[dofs] = found
    return problem, Field(problem.space, values)
