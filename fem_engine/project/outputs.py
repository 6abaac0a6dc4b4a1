"""The numbers that a project asks for."""

from typing import Annotated, Literal

from pydantic import StrictStr

from fem_engine.description import Description, Names, Number, Quantity, Vector
from fem_engine.physics.library import CHARACTERISTICS

_Of = Annotated[
    Number, Quantity("Of", "An expression of u, its gradient dudx, the physics' fields, x, y, z and t", shape="result")
]


class Output(Description):
    name: Annotated[StrictStr, Quantity("Name", "What the result is called", shape="text")]


class PointValue(Output):
    """The value of an expression at a point."""

    label = "Value at a point"

    kind: Literal["point"] = "point"
    at: Annotated[Vector, Quantity("At", "The point's coordinates", unit="{length}", shape="point")]
    of: _Of = "u"


class Reduction(Output):
    """One number from an expression over the domain, a region or a boundary."""

    of: _Of = "u"
    region: Annotated[Names | None, Quantity("Region", "Only over these regions", shape="regions")] = None
    boundary: Annotated[Names | None, Quantity("Boundary", "Only over these boundaries", shape="boundaries")] = None


class Integral(Reduction):
    """The integral of an expression, with lengths in metres."""

    label = "Integral"
    explanation = "Over the whole domain, unless a region or a boundary is chosen. Lengths are in metres."

    kind: Literal["integral"] = "integral"


class Mean(Reduction):
    """The mean of an expression."""

    label = "Mean"
    explanation = "Over the whole domain, unless a region or a boundary is chosen."

    kind: Literal["mean"] = "mean"


class Minimum(Reduction):
    """The least value of an expression, between the nodes too."""

    label = "Minimum"
    explanation = Mean.explanation

    kind: Literal["min"] = "min"


class Maximum(Reduction):
    """The greatest value of an expression, between the nodes too."""

    label = "Maximum"
    explanation = Mean.explanation

    kind: Literal["max"] = "max"


class Flux(Output):
    """What flows in through a boundary. In elasticity, the force on the body there."""

    label = "Flux through a boundary"
    latex = r"\int_\Gamma n\cdot k\,\nabla u\;ds"
    explanation = "Positive inward. It is taken from the residual, so all fluxes and sources balance."

    kind: Literal["flux"] = "flux"
    boundary: Annotated[Names, Quantity("Boundary", "The boundaries to add up", shape="boundaries")]
    component: Annotated[
        Literal["x", "y", "z"] | None, Quantity("Component", "Of the force, in elasticity", shape="choice")
    ] = None


Norm = Literal["L2", "H1", "energy", "max"]


class ErrorNorm(Output):
    """The distance from the exact solution."""

    label = "Error"
    latex = r"\Vert u_h - u\Vert"
    explanation = "It needs the exact solution, which is given with the physics. H1 is the seminorm."

    kind: Literal["error"] = "error"
    norm: Annotated[Norm, Quantity("Norm", "How the error is measured", shape="choice")] = "L2"


_Index = Annotated[Number, Quantity("Mode", "Its number, from 1", shape="number")]


class Eigenvalue(Output):
    """An eigenvalue, from a study of modes."""

    label = "Eigenvalue"
    explanation = "The modes are numbered from 1, in rising order."

    kind: Literal["eigenvalue"] = "eigenvalue"
    index: _Index = 1


class Frequency(Output):
    """The frequency of a mode of vibration, in hertz."""

    label = "Frequency"
    latex = r"f = \sqrt{\lambda}\,/\,2\pi"
    explanation = Eigenvalue.explanation

    kind: Literal["frequency"] = "frequency"
    index: _Index = 1


class Characteristic(Output):
    """A number that belongs to the physics, such as its capacitance. `kind` names it."""

    kind: Literal[tuple(CHARACTERISTICS)]  # type: ignore[valid-type]


OUTPUTS = (PointValue, Integral, Mean, Minimum, Maximum, Flux, ErrorNorm, Eigenvalue, Frequency, Characteristic)


def label_of(output: Output) -> str:
    return CHARACTERISTICS[output.kind].label if isinstance(output, Characteristic) else output.label


class LinePlot(Description):
    """An expression along a straight line, as a table."""

    label = "Plot along a line"

    name: Annotated[StrictStr, Quantity("Name", "What its table is called", shape="text")]
    start: Annotated[Vector, Quantity("From", "Where the line starts", unit="{length}", shape="point")]
    end: Annotated[Vector, Quantity("To", "Where the line ends", unit="{length}", shape="point")]
    of: _Of = "u"
    points: Annotated[Number, Quantity("Points", "How many are evenly spaced along it", shape="number")] = 201
