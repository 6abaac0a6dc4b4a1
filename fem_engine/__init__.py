"""Hatfield's finite element engine. The names in `__all__` are its public interface; its modules are not."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fem_engine.errors import HatfieldError, InputError, SolveError
    from fem_engine.physics.conditions import Dirichlet, Neumann, Robin
    from fem_engine.physics.general import General
    from fem_engine.project.outputs import ErrorNorm, Flux, Integral, Maximum, Mean, Minimum, PointValue
    from fem_engine.project.project import Geometry, MeshSettings, Method, Project, Region
    from fem_engine.project.shapes import Box, CadFile, Circle, Cylinder, Ellipse, Interval, Polygon, Rectangle, Sphere
    from fem_engine.project.storage import load, save
    from fem_engine.results.solution import Solution
    from fem_engine.studies.steady import solve

__all__ = [
    "Box", "CadFile", "Circle", "Cylinder", "Dirichlet", "Ellipse", "ErrorNorm", "Flux", "General", "Geometry",
    "HatfieldError", "InputError", "Integral", "Interval", "Maximum", "Mean", "MeshSettings", "Method", "Minimum",
    "Neumann", "PointValue", "Polygon", "Project", "Rectangle", "Region", "Robin", "Solution", "SolveError", "Sphere",
    "load", "save", "solve",
]  # fmt: skip

_HOMES = (
    "errors", "physics.conditions", "physics.general", "project.outputs", "project.shapes", "project.project",
    "project.storage", "results.solution", "studies.steady",
)  # fmt: skip


def __getattr__(name: str) -> Any:
    """Import on first use, so that the window and --help do not wait for the solver."""
    if name not in __all__:
        raise AttributeError(f"module 'fem_engine' has no attribute '{name}'")
    modules = (import_module(f"fem_engine.{home}") for home in _HOMES)
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return list(__all__)
