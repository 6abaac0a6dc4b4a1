"""Colour scales, and round numbers for them and for axes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np

from fem_engine.arrays import Array
from fem_engine.mesh.mesh import Block, Mesh
from fem_engine.results.table import Column

_LARGEST_DENOMINATOR = 6000


@dataclass(frozen=True)
class ColourScale:
    title: str
    low: float
    high: float
    diverging: bool = False

    @staticmethod
    def over(title: str, values: Array, is_signed: bool = False) -> ColourScale:
        low, high = float(values.min()), float(values.max())
        size = max(abs(low), abs(high))
        if is_signed and low < -1e-9 * size and high > 1e-9 * size:
            return ColourScale(title, -size, size, diverging=True)
        if high - low <= 1e-9 * size:
            # Rounding noise on a constant must not be stretched into a pattern.
            return ColourScale(title, low - (size / 100 or 1), low + (size / 100 or 1))
        return ColourScale(title, 0.0 if abs(low) < 1e-9 * size else low, 0.0 if abs(high) < 1e-9 * size else high)

    @property
    def map_name(self) -> str:
        return "coolwarm" if self.diverging else "viridis"

    @property
    def table(self) -> Array:
        """[256, RGBA] as bytes."""
        return _table(self.map_name)

    def levels(self, most: int) -> list[float]:
        """Round values inside the range. One at its very end would only trace the noise on a plateau."""
        margin = 2e-3 * (self.high - self.low)
        return [value for value in ticks(self.low, self.high, most) if self.low + margin < value < self.high - margin]


@cache
def _table(name: str) -> Array:
    from matplotlib import colormaps

    return colormaps[name](np.linspace(0, 1, 256), bytes=True)


QUALITY = ColourScale("quality", 0, 1)


def round_step(least: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))


def ticks(low: float, high: float, most: int) -> list[float]:
    if not high > low:
        return [low]
    step = round_step((high - low) / max(most, 1))
    return [number * step for number in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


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
