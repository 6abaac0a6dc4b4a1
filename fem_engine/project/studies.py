"""The questions that can be asked of a model."""

from typing import Annotated, Literal

from pydantic import StrictStr

from fem_engine.description import Components, Description, Number, Numbers, Quantity


def _number(label: str, help: str, unit: str = "") -> Quantity:
    return Quantity(label, help, unit=unit, shape="number")


def _start(label: str, help: str, unit: str) -> Quantity:
    return Quantity(label, help, unit=unit, shape="components", may_use_u=False, is_derivable=True)


class Study(Description):
    pass


class Adapt(Description):
    """Refine where the estimated error is largest, until either limit is reached."""

    max_unknowns: Annotated[Number | None, _number("Most unknowns", "No mesh will have more")] = None
    tolerance: Annotated[
        Number | None, _number("Error to reach", "The estimated error over the solution, in the energy norm")
    ] = None


class Steady(Study):
    """The state that does not change in time."""

    label = "Steady"
    explanation = "The state that does not change. Newton's method is used if any value depends on u."

    kind: Literal["steady"] = "steady"
    initial: Annotated[
        Components | None, _start("First guess", "For Newton's method. Leave it empty to suit the conditions", "{u}")
    ] = None
    adapt: Adapt | None = None


class Transient(Study):
    """From t = 0 to `end`, in equal steps of at most `step`."""

    label = "Transient"
    explanation = "From t = 0, in equal steps. Any value may depend on t."

    kind: Literal["transient"] = "transient"
    end: Annotated[Number, _number("End", "The last time", "s")] = 1
    step: Annotated[Number | None, _number("Step", "Leave it empty for a hundred steps", "s")] = None
    initial: Annotated[Components, _start("Initial value", "u at t = 0", "{u}")] = 0
    initial_rate: Annotated[Components, _start("Initial rate", "du/dt at t = 0, where there is inertia", "{u}/s")] = 0


class Eigen(Study):
    """The lowest `count` modes, or those whose eigenvalues are nearest to `near`."""

    label = "Modes"
    explanation = (
        "The shapes in which the model vibrates or decays by itself. Sources and boundary values play no part."
    )

    kind: Literal["eigen"] = "eigen"
    count: Annotated[Number, _number("Modes", "How many to find")] = 6
    near: Annotated[
        Number | None, _number("Near eigenvalue", "It is (2πf)² for a frequency f. Leave it empty for the lowest modes")
    ] = None


STUDIES = (Steady, Transient, Eigen)


class Sweep(Description):
    """Solve again for each of `values` of a parameter, or for `count` values from `start` to `end`."""

    label = "Sweep"

    parameter: StrictStr
    start: Annotated[Number | None, _number("First value", "Where the sweep starts")] = None
    end: Annotated[Number | None, _number("Last value", "Where the sweep ends")] = None
    count: Annotated[Number, _number("Values", "How many, evenly spaced")] = 5
    values: Numbers | None = None
