"""The cell, element and basis function that the explorer's pages share."""

from collections.abc import Callable

from fem_engine.elements.cells import CELLS, TRIANGLE, Cell
from fem_engine.elements.element import Element
from fem_engine.elements.library import Family, families_for, find_family, respelt
from fem_gui.widgets.controls import Choice
from fem_gui.widgets.settings import Setting, setting_of

AXIS_NAMES = ("ξ", "η", "ζ")

_CELL_NAMES = {"quad": "Quadrilateral", "tetra": "Tetrahedron"}


class BasisChoice:
    def __init__(self, on_change: Callable[[], None]) -> None:
        self._on_change = on_change
        cells = {cell: _CELL_NAMES.get(name, name.capitalize()) for name, cell in CELLS.items()}
        self.cells = Choice("Cell", "The shape of the reference cell", self._offer_elements, cells)
        self.elements = Choice("Reference element", "The elements that exist on this cell", self._start)
        self.function = 0
        """Numbered from 0 here, and from 1 on the screen, as the barycentric coordinates are."""
        self.cells.choose(TRIANGLE)
        self.elements.offer(self._options())
        self.elements.choose("P2")
        self.settings = {
            "cell": setting_of(self.cells),
            "element": setting_of(self.elements),
            "function": Setting(
                None,
                lambda: self.function + 1,
                lambda n: self.pick(n - 1),
                lambda: range(1, len(self.element.dofs) + 1),
            ),
        }

    @property
    def cell(self) -> Cell:
        return self.cells.value

    @property
    def family(self) -> Family:
        return find_family(self.elements.value, [self.cell])

    @property
    def element(self) -> Element:
        return self.family.on(self.cell)

    def pick(self, function: int) -> None:
        self.function = function
        self._on_change()

    def _options(self) -> dict[str, str]:
        return {family.name: f"{family.name}: {family.summary}" for family in families_for([self.cell])}

    def _offer_elements(self) -> None:
        wanted = respelt(self.elements.value, self._options())
        self.elements.offer(self._options())
        if wanted in self._options():
            self.elements.choose(wanted)
        self._start()

    def _start(self) -> None:
        self.pick(0)
