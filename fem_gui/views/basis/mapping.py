"""The explorer's second page: the reference cell beside a real one whose nodes can be dragged."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from fem_engine.arrays import Array, in_space
from fem_engine.assembly.assemble import Quadrature
from fem_engine.assembly.space import Space
from fem_engine.elements.library import lagrange
from fem_engine.elements.quadrature import RULES
from fem_engine.errors import InputError
from fem_engine.mesh.locate import nearest_in
from fem_engine.mesh.validity import unmappable_cells
from fem_engine.problem.single_cell import curved_nodes, mapping_name, single_cell, stiffness_and_mass
from fem_gui.views.basis.cell_scene import CellScene, Overlays
from fem_gui.views.basis.choice import AXIS_NAMES, BasisChoice
from fem_gui.widgets import datasets
from fem_gui.widgets.controls import Choice, button, label, row, spinner, stack
from fem_gui.widgets.matrix_canvas import Marks, MatrixCanvas, Shown
from fem_gui.widgets.picking import Picker
from fem_gui.widgets.settings import Setting, setting_of
from fem_gui.widgets.texts import number_text, subscript
from fem_gui.widgets.theme import colours
from fem_gui.widgets.viewport import Viewport

_START = {
    "line": [[0.2], [1.8]],
    "triangle": [[0.2, 0.3], [1.8, 0.6], [0.7, 1.7]],
    "quad": [[0.2, 0.3], [1.8, 0.2], [1.5, 1.7], [0.5, 1.4]],
    "tetra": [[0.2, 0.2, 0.2], [1.8, 0.4, 0.2], [0.6, 1.8, 0.3], [0.7, 0.7, 1.7]],
    "hexahedron": [
        [x, y, z] for z, a in ((0.2, 0.2), (1.6, 0.4)) for x, y in ((a, a), (2 - a, a), (2 - a, 2 - a), (a, 2 - a))
    ],
}
_SNAP = 0.05
"""Dragged nodes land on round numbers, so that a textbook's cell and its fractions can be reached."""


class MappingPage(QWidget):
    def __init__(self, choice: BasisChoice) -> None:
        super().__init__()
        self._choice, self._held = choice, 0
        self._shape: tuple[object, ...] = ()
        self._state = "start"
        self._corners = self._bends = self._probe = np.empty(0)
        self.reference, self.real = Viewport("Reference cell"), Viewport("Real cell")
        self.stiffness, self.mass = MatrixCanvas("Element stiffness"), MatrixCanvas("Element mass")
        paints = {"basis": "Colour: basis function", "det": "Colour: det J", "probe": "Colour: probe's weights"}
        self._paint = Choice("Colour", "What colours the cells. Click a cell to move the probe", self.refresh, paints)
        rules = {None: "Default quadrature", "gauss": "Gauss", "newton-cotes": "Newton-Cotes"}
        self._rule = Choice(
            "Rule", "Show a rule's points and weights, and use it for the matrices", self.refresh, rules
        )
        self._degree = spinner("Rule degree", "The degree that the rule integrates exactly", self.refresh, range(13), 2)
        self._degree.setPrefix("degree ")
        self.report = label(wrap=True)
        self.report.setMinimumHeight(3 * self.fontMetrics().height())
        reset = button("Reset", "Straighten the cell and put its nodes back", self._reset, "restore")
        cells, matrices = row(self.reference, self.real), row(self.stiffness, self.mass)
        bar = row(self._paint, self._rule, self._degree, None, reset, margin=4)
        layout = stack(self, bar, cells, row(self.report, margin=6), matrices)
        layout.setStretch(1, 3)
        layout.setStretch(3, 2)

        self.settings = {
            "colour": setting_of(self._paint),
            "rule": setting_of(self._rule),
            "degree": setting_of(self._degree),
            "real_cell": Setting(None, lambda: self._state, self._put_back, lambda: ("start", "moved", "folded")),
        }
        self.real.grabs = self._grab
        self.real.dragged.connect(self._drag)
        for viewport in (self.reference, self.real):
            viewport.padding = (22, 22)
            viewport.clicked.connect(partial(self._click, viewport))
        for canvas in (self.stiffness, self.mass):
            canvas.picked.connect(lambda function, _: choice.pick(function))

    @property
    def nodes(self) -> Array:
        """Of the real cell: where its corners put them, plus how far each has been bent from there."""
        cell = self._choice.cell
        return lagrange(cell, 1).tabulate(curved_nodes(self._choice.family, cell)) @ self._corners + self._bends

    def _space(self, is_real: bool) -> Space:
        cell = self._choice.cell
        return single_cell(self._choice.family, cell, self.nodes if is_real else cell.corners)

    def _reset(self) -> None:
        self._shape = ()
        self.refresh()

    def _put_back(self, state: str) -> None:
        if state != "start":
            raise InputError("Only a drag moves the real cell. Ask for that under 'until'.")
        self._reset()

    def refresh(self) -> None:
        choice, cell = self._choice, self._choice.cell
        count = len(curved_nodes(choice.family, cell))
        if self._shape != (cell, count):
            if self._shape[:1] != (cell,):
                self._corners, self._probe = np.array(_START[cell.name]), 0.8 * cell.centre + 0.1 * cell.corners[1]
            self._shape, self._bends = (cell, count), np.zeros((count, cell.dim))
        rule, real = self._rule.value, self._space(is_real=True)
        self._degree.setVisible(rule is not None)
        is_mappable = not len(unmappable_cells(real.mesh))
        is_moved = self._bends.any() or (self._corners != _START[cell.name]).any()
        self._state = "folded" if not is_mappable else "moved" if is_moved else "start"
        points = RULES[rule](cell, self._degree.value()) if rule else None
        overlays = Overlays(self._paint.value, choice.function, points, self._probe, is_mappable)
        scenes = CellScene(self.reference, self._space(is_real=False), real), CellScene(self.real, real, real)
        box = np.array([np.zeros(cell.dim), np.ones(cell.dim)])
        for scene, bounds, names in zip(scenes, (box, 2 * box), (AXIS_NAMES, ("x", "y", "z")), strict=True):
            scene.draw(overlays, bounds, names)
        self._show_matrices(real, Quadrature(rule, self._degree.value()) if rule else Quadrature(), is_mappable)
        self._report(real, scenes[1], is_mappable)

    def _show_matrices(self, real: Space, quadrature: Quadrature, is_mappable: bool) -> None:
        matrices = stiffness_and_mass(real, quadrature) if is_mappable else [None, None]
        for canvas, matrix, title in zip((self.stiffness, self.mass), matrices, ("Stiffness", "Mass"), strict=True):
            canvas.show_matrix(None if matrix is None else Shown.dense(matrix, 1 + np.arange(real.size), title=title))
            canvas.mark(Marks(rows=(self._choice.function,)))

    def _report(self, real: Space, scene: CellScene, is_mappable: bool) -> None:
        low, high = (number_text(value, span=1, digits=3) for value in scene.determinant_range())
        cell, determinant = self._choice.cell, f"det J = {low}" if low == high else f"det J runs from {low} to {high}"
        self.report.setStyleSheet("" if is_mappable else f"color: {colours().error}")
        if not is_mappable:
            self.report.setText(f"{determinant}, so the mapping cannot be inverted. The solver refuses such a cell.")
            return
        weights = lagrange(cell, 1).tabulate(self._probe)
        letter, kind = ("L", "barycentric coordinates") if cell.is_simplex else ("w", "corner weights")
        listed = ", ".join(
            f"{letter}{subscript(n)}\u00a0=\u00a0{weight:.2f}" for n, weight in enumerate(weights + 1e-12, start=1)
        )
        self.report.setText(
            f"The mapping is {mapping_name(real)}, and {determinant}. Drag the squares to reshape the cell. "
            f"Click to move the probe, whose {kind} are {listed}."
        )

    def _grab(self, pixel: Array) -> bool:
        hit = Picker(datasets.dots(self.nodes)).at(self.real.camera, pixel)
        self._held = hit.owner if hit else 0
        return hit is not None

    def _drag(self, pixel: Array) -> None:
        camera, node = self.real.camera, self.nodes[self._held]
        start = in_space(node)
        moved = start + camera.to_world(pixel) - camera.to_world(camera.to_screen(start))
        target = np.round(moved[: len(node)] / _SNAP) * _SNAP
        if self._held < len(self._corners):
            self._corners[self._held] = target
        else:
            self._bends[self._held] += target - node
        self.refresh()

    def _click(self, viewport: Viewport, pixel: Array, _: bool = False) -> None:
        """On a degree of freedom it picks that function. Anywhere else it moves the probe."""
        space = self._space(is_real=viewport is self.real)
        if hit := Picker(datasets.dots(space.positions)).at(viewport.camera, pixel):
            self._paint.choose("basis")
            self._choice.pick(hit.owner)
        elif not len(unmappable_cells(space.mesh)):
            camera, mesh = viewport.camera, space.mesh
            middle = in_space(mesh.points.mean(axis=0))
            point = middle + camera.to_world(pixel) - camera.to_world(camera.to_screen(middle))
            self._probe = nearest_in(mesh, mesh.blocks[0], np.array([0]), point[: mesh.dim]).reference[0, 0]
            self._paint.choose("probe")
            self.refresh()
