"""Colour scales, and round numbers for them and for axes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from fem_engine.arrays import Array
from fem_engine.results.plots import colour_range


@dataclass(frozen=True)
class ColourScale:
    title: str
    low: float
    high: float
    diverging: bool = False

    @staticmethod
    def over(title: str, values: Array, is_signed: bool = False) -> ColourScale:
        return ColourScale(title, *colour_range(values, is_signed))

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
