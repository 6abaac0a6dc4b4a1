"""The shapes that a domain is made of."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field, StrictStr

from fem_engine.description import Description, Number, Numbers, Quantity

_Name = Annotated[StrictStr, Quantity("Name", "Names its region, and its sides as name.side", shape="text")]
_Low = Annotated[Numbers, Quantity("From", "The corner with the lowest coordinates", unit="{length}", shape="point")]
_High = Annotated[Numbers, Quantity("To", "The corner with the highest coordinates", unit="{length}", shape="point")]


class Interval(Description):
    """A line, with the sides left and right."""

    label = "Interval"
    dim: ClassVar[int] = 1

    name: _Name
    kind: Literal["interval"] = "interval"
    min: Annotated[Number, Quantity("From", "The left end", unit="{length}", shape="number")]
    max: Annotated[Number, Quantity("To", "The right end", unit="{length}", shape="number")]


class Rectangle(Description):
    """A rectangle, with the sides left, right, bottom and top."""

    label = "Rectangle"
    dim: ClassVar[int] = 2

    name: _Name
    kind: Literal["rectangle"] = "rectangle"
    min: _Low
    max: _High


class Box(Description):
    """A box, with the sides left and right (x), front and back (y), and bottom and top (z)."""

    label = "Box"
    dim: ClassVar[int] = 3

    name: _Name
    kind: Literal["box"] = "box"
    min: _Low
    max: _High


Shape = Annotated[Interval | Rectangle | Box, Field(discriminator="kind")]
