"""The one selection that every view, list and table shares."""

from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal[
    "step", "shape", "node", "edge", "boundary", "region", "condition", "override", "point_source", "output", "line",
    "unknown", "cell", "entry",
]  # fmt: skip


@dataclass(frozen=True)
class Picked:
    """Steps, shapes, boundaries and regions are held by name, and an edge by its two nodes.

    A condition, an override, a point source, an output or a line is held by its place in the project's list, and a
    matrix entry by its row and column.
    """

    kind: Kind = "step"
    items: tuple[Any, ...] = ()

    @staticmethod
    def step(name: str) -> "Picked":
        return Picked("step", (name,))

    def toggled(self, other: "Picked") -> "Picked":
        """As Ctrl-click does."""
        if other.kind != self.kind:
            return other
        kept = [item for item in self.items if item not in other.items]
        return Picked(self.kind, (*kept, *(item for item in other.items if item not in self.items)))

    def joined(self, other: "Picked") -> "Picked":
        return Picked(self.kind, tuple(dict.fromkeys(self.items + other.items))) if other.kind == self.kind else other


NOTHING = Picked()
