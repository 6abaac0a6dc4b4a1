"""The base of everything in a project: immutable, type-checked, and able to describe its keys to the window."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from pathlib import PurePath
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    StrictFloat,
    StrictInt,
    StrictStr,
    ValidationError,
    WrapValidator,
)
from pydantic_core import PydanticCustomError

from fem_engine.rows import Rows, as_tuples

POSITIVE = (0, inf)

_LONGEST_TUPLE = 1000


def expecting(wanted: str) -> WrapValidator:
    """Say in one message what a union of types wants, not in one for each member."""

    def validate(value: Any, handler: Any) -> Any:
        try:
            return handler(as_tuples(value))
        except ValidationError:
            raise PydanticCustomError("expecting", f"Input should be {wanted}") from None

    return WrapValidator(validate)


def or_array(kinds: str, axes: int) -> WrapValidator:
    """Keep a long NumPy array whose type is among `kinds`. Checking each of a million numbers would take seconds."""

    def validate(value: Any, handler: Any) -> Any:
        array = value.array if isinstance(value, Rows) else value
        if (
            isinstance(array, np.ndarray)
            and array.ndim == axes
            and array.dtype.kind in kinds
            and len(array) > _LONGEST_TUPLE
        ):
            return value if isinstance(value, Rows) else Rows(array)
        return handler(as_tuples(array))

    return WrapValidator(validate)


_Number = StrictInt | StrictFloat | StrictStr
Number = Annotated[_Number, expecting("a number, or an expression in quotes")]
Numbers = Annotated[tuple[_Number, ...], expecting("a list of numbers, or of expressions in quotes")]
Vector = Annotated[_Number | tuple[_Number, ...], expecting("a list with a number or an expression for each axis")]
Tensor = Annotated[
    _Number | tuple[tuple[_Number, ...], ...], expecting("a number, an expression in quotes, or a list of matrix rows")
]
Components = Annotated[
    _Number | tuple[_Number, ...] | dict[Literal["x", "y", "z"], _Number],
    expecting("a number, an expression in quotes, or components such as { x = 0 }"),
]
Names = Annotated[StrictStr | tuple[StrictStr, ...], expecting("a name in quotes, or a list of them")]

PathText = Annotated[StrictStr, BeforeValidator(lambda path: path.as_posix() if isinstance(path, PurePath) else path)]

Shape = Literal[
    "scalar", "vector", "tensor", "components", "number", "point", "result", "text", "boundaries", "regions", "choice",
    "material",
]  # fmt: skip


@dataclass(frozen=True)
class Quantity:
    """How a key is read and shown.

    A scalar, vector or tensor may vary in space and time, and so may components: one for each of the solution's. A
    number or a point may not, and a result may use the solution's gradient too.
    In `unit`, {length} stands for the project's, and other names in braces for the units of the physics.
    """

    label: str
    help: str
    symbol: str = ""
    unit: str = ""
    shape: Shape = "scalar"
    otherwise: float | None = None
    """Its value where neither the project nor a material gives one."""
    property: str = ""
    """Its column in the table of materials."""
    limits: tuple[float, float] = (-inf, inf)
    """It must lie strictly between them."""
    may_use_u: bool = True
    is_derivable: bool = False
    """It may be the word "exact"."""
    is_for_planes: bool = False
    """It means nothing for a solid, or about an axis."""


class Description(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    label: ClassVar[str] = ""
    latex: ClassVar[str] = ""
    """LaTeX for the equation that it stands for."""
    explanation: ClassVar[str] = ""

    def replace(self, **changes: Any) -> Self:
        """A copy with some keys changed."""
        return type(self)(**{**dict(self), **changes})

    @classmethod
    def quantities(cls) -> Iterator[tuple[str, Quantity]]:
        for key, field in cls.model_fields.items():
            yield from ((key, item) for item in field.metadata if isinstance(item, Quantity))

    @classmethod
    def kind_name(cls) -> str:
        return str(cls.model_fields["kind"].default)

    @classmethod
    def kind_names(cls) -> tuple[str, ...]:
        return get_args(cls.model_fields["kind"].annotation)


def as_names(names: str | tuple[str, ...] | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else names or ()
