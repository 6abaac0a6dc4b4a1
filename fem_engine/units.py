"""Units of length."""

from typing import Literal

Unit = Literal["m", "cm", "mm", "um", "in", "ft"]

METRES_PER: dict[str, float] = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "ft": 0.3048}
