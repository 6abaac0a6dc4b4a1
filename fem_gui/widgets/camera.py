"""A parallel camera that turns about the z axis, and the arithmetic between the screen and the world."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np

from fem_engine.arrays import Array

FROM_ABOVE = (-90.0, 90.0)
OBLIQUE = (-60.0, 28.0)


@dataclass
class Camera:
    target: Array = field(default_factory=lambda: np.zeros(3))
    """The point at the middle of the screen."""
    angles: tuple[float, float] = FROM_ABOVE
    """Azimuth and elevation, in degrees."""
    step: float = 1.0
    """The length of a pixel."""
    size: tuple[int, int] = (1, 1)

    @property
    def axes(self) -> Array:
        """Rows: to the right, up, and towards the viewer."""
        azimuth, elevation = np.radians(self.angles)
        right = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
        towards = np.array(
            [np.cos(azimuth) * np.cos(elevation), np.sin(azimuth) * np.cos(elevation), np.sin(elevation)]
        )
        return np.array([right, np.cross(towards, right), towards]).round(15)

    def to_screen(self, points: Array) -> Array:
        """[..., 3] to pixels [..., 2], with y down."""
        return (points - self.target) @ self.axes[:2].T * (np.array([1, -1]) / self.step) + np.array(self.size) / 2

    def to_world(self, pixel: Array) -> Array:
        """The point under a pixel, at the depth of the target."""
        return self.target + ((pixel - np.array(self.size) / 2) * [1, -1] * self.step) @ self.axes[:2]

    def fit(self, bounds: Array, low: Array, high: Array, spread: tuple[float, float] = (0, 0)) -> None:
        """Show the box `bounds` between the pixels `low` and `high`, with room for copies that `spread` so far."""
        corners = np.array(list(product(*bounds.T))) @ self.axes[:2].T
        self.step = float(((np.ptp(corners, axis=0) + spread) / np.maximum(high - low, 1)).max()) or 1.0
        self.target = bounds.mean(axis=0)
        self.pan((low + high - self.size) / 2)

    def pan(self, pixels: Array) -> None:
        self.target = self.to_world(np.array(self.size) / 2 - pixels)

    def zoom(self, factor: float, pixel: Array) -> None:
        anchor = self.to_world(pixel)
        self.step /= factor
        self.target = self.target + anchor - self.to_world(pixel)

    def turn(self, pixels: Array, pivot: Array) -> None:
        held = self.to_screen(pivot)
        self.angles = self.angles[0] - 0.4 * pixels[0], float(np.clip(self.angles[1] + 0.4 * pixels[1], -90, 90))
        self.target = pivot
        self.pan(held - np.array(self.size) / 2)
