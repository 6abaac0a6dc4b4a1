"""The numbers that a project asks for."""

from typing import Annotated, Literal

from pydantic import Field, StrictStr

from fem_engine.description import Description, Names, Number, Quantity, Vector

_Of = Annotated[Number, Quantity("Of", "An expression of u, dudx, dudy, dudz, x, y and z", shape="result")]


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
    """What flows in through a boundary."""

    label = "Flux through a boundary"
    latex = r"\int_\Gamma n\cdot k\,\nabla u\;ds"
    explanation = "Positive inward. It is taken from the residual, so all fluxes and sources balance."

    kind: Literal["flux"] = "flux"
    boundary: Annotated[Names, Quantity("Boundary", "The boundaries to add up", shape="boundaries")]


Norm = Literal["L2", "H1", "energy", "max"]


class ErrorNorm(Output):
    """The distance from the exact solution."""

    label = "Error"
    latex = r"\Vert u_h - u\Vert"
    explanation = "It needs the exact solution, which is given with the physics. H1 is the seminorm."

    kind: Literal["error"] = "error"
    norm: Annotated[Norm, Quantity("Norm", "How the error is measured", shape="choice")] = "L2"


OUTPUTS = (PointValue, Integral, Mean, Minimum, Maximum, Flux, ErrorNorm)
AnyOutput = Annotated[PointValue | Integral | Mean | Minimum | Maximum | Flux | ErrorNorm, Field(discriminator="kind")]
