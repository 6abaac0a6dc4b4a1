"""Hatfield's finite element engine. The names in `__all__` are its public interface; its modules are not."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fem_engine.errors import HatfieldError, InputError, SolveError
    from fem_engine.physics.acoustics import Acoustics
    from fem_engine.physics.conditions import (
        Convection,
        Dirichlet,
        Floating,
        Neumann,
        Periodic,
        PointSource,
        Pressure,
        Radiation,
        Robin,
    )
    from fem_engine.physics.current import Current
    from fem_engine.physics.elasticity import Elasticity
    from fem_engine.physics.electrostatics import Electrostatics
    from fem_engine.physics.general import General
    from fem_engine.physics.groundwater import Groundwater
    from fem_engine.physics.heat import Heat
    from fem_engine.physics.magnetostatics import Magnetostatics
    from fem_engine.physics.membrane import Membrane
    from fem_engine.physics.torsion import Torsion
    from fem_engine.project.outputs import (
        Characteristic,
        Eigenvalue,
        ErrorNorm,
        Flux,
        Frequency,
        Integral,
        LinePlot,
        Maximum,
        Mean,
        Minimum,
        PointValue,
    )
    from fem_engine.project.project import Geometry, MeshSettings, Method, Project, Region
    from fem_engine.project.shapes import Box, CadFile, Circle, Cylinder, Ellipse, Interval, Polygon, Rectangle, Sphere
    from fem_engine.project.storage import load, save
    from fem_engine.project.studies import Adapt, Eigen, Steady, Sweep, Transient
    from fem_engine.results.solution import Solution
    from fem_engine.studies.solving import solve

__all__ = [
    "Acoustics", "Adapt", "Box", "CadFile", "Characteristic", "Circle", "Convection", "Current", "Cylinder",
    "Dirichlet", "Eigen", "Eigenvalue", "Elasticity", "Electrostatics", "Ellipse", "ErrorNorm", "Floating", "Flux",
    "Frequency", "General", "Geometry", "Groundwater", "HatfieldError", "Heat", "InputError", "Integral", "Interval",
    "LinePlot", "Magnetostatics", "Maximum", "Mean", "Membrane", "MeshSettings", "Method", "Minimum", "Neumann",
    "Periodic", "PointSource", "PointValue", "Polygon", "Pressure", "Project", "Radiation", "Rectangle", "Region",
    "Robin", "Solution", "SolveError", "Sphere", "Steady", "Sweep", "Torsion", "Transient", "load", "save", "solve",
]  # fmt: skip

_HOMES = (
    "errors", "physics.library", "physics.conditions", "project.outputs", "project.shapes", "project.studies",
    "project.project", "project.storage", "results.solution", "studies.solving",
)  # fmt: skip


def __getattr__(name: str) -> Any:
    """Import on first use, so that the window and --help do not wait for the solver."""
    if name not in __all__:
        raise AttributeError(f"module 'fem_engine' has no attribute '{name}'")
    modules = (import_module(f"fem_engine.{home}") for home in _HOMES)
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return list(__all__)
