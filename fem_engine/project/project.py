"""A problem as typed values. Only types are checked here, so that an unfinished model can be held and saved."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field, StrictBool, StrictInt, StrictStr

from fem_engine.description import Description, Number, PathText, Quantity, Vector, expecting, or_array
from fem_engine.physics.conditions import PointSource
from fem_engine.physics.general import General
from fem_engine.physics.library import CONDITIONS, PHYSICS
from fem_engine.physics.physics import Condition, Physics, Selector
from fem_engine.project.outputs import OUTPUTS, LinePlot, Output
from fem_engine.project.shapes import Shape
from fem_engine.project.studies import STUDIES, Steady, Study, Sweep
from fem_engine.rows import as_tuples
from fem_engine.units import Unit

FORMAT = 1


def _any_of(kinds: tuple[type[Description], ...], has_default: bool = False) -> Any:
    """Told apart by `kind`. With a default, a table that has none is of the first kind."""

    def with_kind(value: Any) -> Any:
        return {"kind": kinds[0].kind_name()} | value if has_default and isinstance(value, dict) else value

    return Annotated[reduce(or_, kinds), Field(discriminator="kind"), BeforeValidator(with_kind)]


if TYPE_CHECKING:
    AnyCondition = Condition
    AnyOutput = Output
    AnyPhysics = Physics
    AnyStudy = Study
else:
    AnyCondition, AnyOutput = _any_of(CONDITIONS), _any_of(OUTPUTS)
    AnyPhysics, AnyStudy = _any_of(PHYSICS, has_default=True), _any_of(STUDIES, has_default=True)

_Points = Annotated[
    tuple[tuple[Number, ...] | Number, ...],
    expecting("a list of points, each a list of one to three coordinates"),
    or_array("fiu", 2),
]
_Cells = Annotated[
    tuple[tuple[StrictInt, ...], ...], expecting("a list of cells, each a list of point numbers"), or_array("iu", 2)
]


class Geometry(Description):
    """How the shapes combine, and how a 2D drawing becomes a solid. If axisymmetric, x is the radius and y the axis."""

    formula: Annotated[
        StrictStr | None, Quantity("Formula", "+ is union, - is difference and * is intersection", shape="text")
    ] = None
    extrude: Annotated[
        Number | None, Quantity("Extrude", "Make a solid of this height along z", unit="{length}", shape="number")
    ] = None
    revolve: Annotated[
        Number | None, Quantity("Revolve", "Make a solid by turning about the y axis", unit="degrees", shape="number")
    ] = None
    axisymmetric: StrictBool = False


class MeshSettings(Description):
    """Where the mesh comes from: the shapes, by `size` or `divisions`; a `file`; or `points` and `cells`."""

    label = "Mesh"

    size: Annotated[
        Number | None,
        Quantity(
            "Size", "The length of a cell's edge. Leave it empty to suit the shape", unit="{length}", shape="number"
        ),
    ] = None
    divisions: Annotated[Vector | None, Quantity("Divisions", "How many cells lie along each axis", shape="point")] = (
        None
    )
    cell: Annotated[
        Literal["line", "triangle", "quad", "tetra", "hexahedron"] | None,
        Quantity("Cells", "The shape of the cells", shape="choice"),
    ] = None
    file: PathText | None = None
    merge: StrictBool = False
    """Join the nodes of a file that lie in the same place."""
    points: _Points | None = None
    cells: dict[StrictStr, _Cells] | None = None
    boundaries: dict[StrictStr, _Cells] = Field(default_factory=dict)
    """Names for facets of a typed mesh, each given by its corners."""
    regions: dict[StrictStr, Annotated[tuple[StrictInt, ...], or_array("iu", 1)]] = Field(default_factory=dict)
    """Names for cells of a typed mesh, which are numbered from 0 through `cells` in order."""
    curved: StrictBool = True
    refine: Annotated[Number, Quantity("Refinements", "Each one halves every edge", shape="number")] = 0


class Method(Description):
    """How the equations are built and solved. The defaults suit every problem."""

    label = "Study"

    dirichlet: Annotated[
        Literal["eliminate", "replace", "penalty"],
        Quantity(
            "Dirichlet values", "Take out their rows, replace them, or add a large number to them", shape="choice"
        ),
    ] = "eliminate"
    quadrature: Annotated[
        Literal["gauss", "newton-cotes"], Quantity("Quadrature", "The kind of rule for the integrals", shape="choice")
    ] = "gauss"
    degree: Annotated[
        Number | None,
        Quantity(
            "Exact to degree",
            "The degree that the quadrature integrates exactly. Leave it empty for enough",
            shape="number",
        ),
    ] = None
    solver: Annotated[
        Literal["auto", "direct", "multigrid", "petsc"],
        Quantity("Solver", "auto is direct if small and else multigrid. petsc is for clusters", shape="choice"),
    ] = "auto"
    stabilisation: Annotated[
        Literal["none", "supg"],
        Quantity("Stabilisation", "supg damps the wiggles that strong convection causes", shape="choice"),
    ] = "none"
    tolerance: Annotated[Number, Quantity("Tolerance", "The relative residual to reach", shape="number")] = 1e-10


class Region(Selector):
    """Overrides keys of the physics on some cells, as in Region(on="core", diffusion=3)."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Annotated[Any, BeforeValidator(as_tuples)]] = Field(init=False)

    label = "Region"

    @property
    def overrides(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class Project(Description):
    """Everything in a project file, under the same keys. It is immutable: `replace` makes a changed copy."""

    format: Literal[1] = 1
    title: Annotated[StrictStr, Quantity("Title", "What the project is about", shape="text")] = ""
    unit: Annotated[Unit, Quantity("Unit", "The unit of every coordinate and size", shape="choice")] = "m"
    element: StrictStr = "P2"
    parameters: dict[StrictStr, Number] = Field(default_factory=dict)
    shape: tuple[Shape, ...] = ()
    geometry: Geometry = Geometry()
    mesh: MeshSettings = MeshSettings()
    method: Method = Method()
    physics: AnyPhysics = General()
    region: tuple[Region, ...] = ()
    boundary: tuple[AnyCondition, ...] = ()
    point_source: tuple[PointSource, ...] = ()
    study: AnyStudy = Steady()
    sweep: Sweep | None = None
    output: tuple[AnyOutput, ...] = ()
    line: tuple[LinePlot, ...] = ()
