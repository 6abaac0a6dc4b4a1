"""The shapes that a domain is made of."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field, StrictBool, StrictStr

from fem_engine.description import Description, Number, Numbers, PathText, Quantity, expecting


def _length(label: str, help: str) -> Quantity:
    return Quantity(label, help, unit="{length}", shape="number")


def _point(label: str, help: str) -> Quantity:
    return Quantity(label, help, unit="{length}", shape="point")


_Low = Annotated[Numbers, _point("From", "The corner with the lowest coordinates")]
_High = Annotated[Numbers, _point("To", "The corner with the highest coordinates")]
_Centre = Annotated[Numbers, _point("Centre", "The middle")]
_Radius = Annotated[Number, _length("Radius", "The distance from the middle")]


class Part(Description):
    """What every shape has."""

    dim: ClassVar[int] = 0
    """0 where a file decides it."""

    name: Annotated[StrictStr, Quantity("Name", "Names its region, and its sides as name.side", shape="text")]
    size: Annotated[
        Number | None, _length("Cell size", "The size of the cells here. Leave it empty for the mesh's own")
    ] = None
    side_sizes: dict[StrictStr, Number] = Field(default_factory=dict)


class Interval(Part):
    """A line, with the sides left and right. Each of its `breaks` is a node, and a side with that name."""

    label = "Interval"
    dim = 1

    kind: Literal["interval"] = "interval"
    min: Annotated[Number, _length("From", "The left end")]
    max: Annotated[Number, _length("To", "The right end")]
    ratio: Annotated[
        Number, Quantity("Size ratio", "How many times longer the last cell is than the first", shape="number")
    ] = 1
    breaks: dict[StrictStr, Number] = Field(default_factory=dict)


class Rectangle(Part):
    """A rectangle, with the sides left, right, bottom and top."""

    label = "Rectangle"
    dim = 2

    kind: Literal["rectangle"] = "rectangle"
    min: _Low
    max: _High


class Circle(Part):
    """A disc, with the side edge."""

    label = "Circle"
    dim = 2

    kind: Literal["circle"] = "circle"
    center: _Centre
    radius: _Radius


class Ellipse(Part):
    """An ellipse along the axes, with the side edge."""

    label = "Ellipse"
    dim = 2

    kind: Literal["ellipse"] = "ellipse"
    center: _Centre
    radii: Annotated[Numbers, _point("Radii", "Half of its width and half of its height")]


class Polygon(Part):
    """A polygon. Its sides are side1, side2 and so on from the first point, unless `sides` names them.

    A side's bulge is the tangent of a quarter of its arc's angle, as in DXF: 1 is a half circle, turning anticlockwise.
    """

    label = "Polygon"
    dim = 2

    kind: Literal["polygon"] = "polygon"
    points: Annotated[tuple[Numbers, ...], expecting("a list of points, each a list of two coordinates")]
    bulges: Numbers | None = None
    sides: tuple[StrictStr, ...] | None = None

    @property
    def side_names(self) -> tuple[str, ...]:
        return self.sides or tuple(f"side{number + 1}" for number in range(len(self.points)))


class Box(Part):
    """A box, with the sides left and right (x), front and back (y), and bottom and top (z)."""

    label = "Box"
    dim = 3

    kind: Literal["box"] = "box"
    min: _Low
    max: _High


class Cylinder(Part):
    """A cylinder, with the sides bottom, top and side."""

    label = "Cylinder"
    dim = 3

    kind: Literal["cylinder"] = "cylinder"
    center: Annotated[Numbers, _point("Base", "The middle of its bottom")]
    axis: Annotated[Numbers, _point("Axis", "From the middle of its bottom to the middle of its top")]
    radius: _Radius


class Sphere(Part):
    """A ball, with the side surface."""

    label = "Sphere"
    dim = 3

    kind: Literal["sphere"] = "sphere"
    center: _Centre
    radius: _Radius


class CadFile(Part):
    """The outlines in a DXF file, or the solids in a STEP or STL file. Its sides are side1, side2 and so on."""

    label = "CAD file"

    kind: Literal["file"] = "file"
    path: PathText
    fill_holes: StrictBool = False
    """In a DXF file, every enclosed area is kept, as the regions area1, area2 and so on."""


Shape = Annotated[
    Interval | Rectangle | Circle | Ellipse | Polygon | Box | Cylinder | Sphere | CadFile, Field(discriminator="kind")
]
