"""Numbers and meshes in words, as the window shows them."""

import math
from fractions import Fraction

from fem_engine.mesh.mesh import Block, Mesh
from fem_engine.results.table import Column

_LARGEST_DENOMINATOR = 6000


def number_text(value: float, span: float = 0.0, digits: int = 4) -> str:
    """With enough digits to tell apart values that lie within `span` of each other."""
    value *= abs(value) > 1e-9 * span
    if span > 0 and value:
        digits = min(digits + max(math.floor(math.log10(abs(value) / span)), 0), 15)
    return f"{value + 0.0:.{digits}g}".replace("-", "−").replace("e−0", "e−").replace("e+0", "e").replace("e+", "e")


def titled(name: str, unit: str) -> str:
    return Column(name, unit, ()).title


def entry_text(value: float, largest: float, as_fraction: bool = True) -> str:
    """A fraction where it is one. What is only rounding beside `largest` reads as 0."""
    if abs(value) <= 1e-13 * largest:
        return "0"
    if not abs(value) < 1e5:
        return number_text(value, digits=2)
    fraction = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    is_fraction = abs(fraction - value) <= 1e-11 * abs(value) and len(str(abs(fraction))) <= 6
    is_fraction &= as_fraction or fraction.denominator == 1
    return str(fraction).replace("-", "−") if is_fraction else number_text(value, digits=3)


CELL_WORDS = {
    "line": "lines",
    "triangle": "triangles",
    "quad": "quadrilaterals",
    "tetra": "tetrahedra",
    "hexahedron": "hexahedra",
}


def cells_text(mesh: Mesh) -> str:
    def word(block: Block) -> str:
        several = CELL_WORDS[block.cell.name]
        return several if len(block) > 1 else several.removesuffix("s").replace("hedra", "hedron")

    cells = " and ".join(f"{len(block):,} {'curved ' * block.is_curved}{word(block)}" for block in mesh.blocks)
    return f"{cells}, with {len(mesh.vertices):,} vertices"


_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def subscript(number: int) -> str:
    return str(number).translate(_SUBSCRIPTS)
