"""The Model view: the mesh, where boundaries and regions are picked."""

from contextlib import suppress

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QMenu

from fem_engine.arrays import Array, in_space
from fem_engine.errors import InputError
from fem_engine.mesh.mesh import Mesh
from fem_engine.physics.library import CONDITIONS, colour_of, words_for
from fem_engine.problem.review import kinds_shown
from fem_engine.problem.values import Reader
from fem_gui.document.computed import Computed
from fem_gui.document.result_edits import add_point_source, typed
from fem_gui.document.selection import NOTHING, Picked
from fem_gui.views.model_scene import ModelScene
from fem_gui.views.view import Changes, View, coordinates_text, rounded_point, rulers_for
from fem_gui.widgets import datasets
from fem_gui.widgets.controls import Segments, button, label, row, stack, switch, tool
from fem_gui.widgets.theme import HOVERED, SELECTED, as_rgb, colours
from fem_gui.widgets.viewport import IN_FRONT, Viewport

_NONE = np.empty(0, dtype=int)


class ModelView(View):
    def __init__(self, computed: Computed) -> None:
        super().__init__(computed)
        self._scene: ModelScene | None = None
        self._hidden: tuple[str, ...] = ()
        self._hovered = NOTHING
        self._changes = Changes()
        self._kinds = _NONE
        """For each facet, 0 or one more than the place of its condition in CONDITIONS."""

        self.viewport = Viewport("Model")
        tips = {"Boundaries": "Clicks and boxes pick boundaries", "Regions": "Clicks and boxes pick regions"}
        self._mode = Segments(tips, self.refresh)
        self._box = tool(
            "Box", "Drag a box to select, as Shift-drag does", "selection-drag", self.refresh, checkable=True
        )
        self._mesh = switch("Mesh", "Show the edges of the cells", self.refresh, on=True)
        self._quality = switch("Quality", "Colour the cells by how well shaped they are", self.refresh)
        self._hide = button("Hide", "Hide the selected faces, to reach those behind", self._hide_selected, "eye-off")
        self._show = button("Show all", "Bring back the hidden faces", self._show_all, "eye")
        fit = tool("Fit", "Show the whole model", "fit-to-screen", self.viewport.fit)
        bar = row(
            label("Select"),
            self._mode,
            self._box,
            self._mesh,
            self._quality,
            self._hide,
            self._show,
            None,
            fit,
            margin=4,
        )
        stack(self, bar, self.viewport, grows=self.viewport)

        self.viewport.hovered.connect(self._hover)
        self.viewport.clicked.connect(self._click)
        self.viewport.boxed.connect(self._select_box)
        self.viewport.menu_wanted.connect(self._offer_menu)
        self.document.opened.connect(lambda: self._quality.setChecked(False))
        self.document.opened.connect(self._show_all)
        computed.cell_wanted.connect(self._close_in)

    def image(self) -> QImage:
        return self.viewport.image()

    @property
    def _wants_regions(self) -> bool:
        return self._mode.value == "Regions"

    def refresh(self) -> None:
        model, viewport = self.computed.model, self.viewport
        is_solid = bool(model and model.mesh.dim == 3)
        for control in (self._hide, self._show):
            control.setVisible(is_solid)
        self._box.setVisible(bool(model and not rulers_for(model.mesh)))
        self._hide.setEnabled(self.document.selection.kind == "boundary" and bool(self.document.selection.items))
        self._show.setEnabled(bool(self._hidden))
        if self._changes("model", model):
            viewport.clear()
            self._scene, self._kinds = None, np.zeros(model.mesh.facet_count if model else 0, dtype=np.int8)
        if model:
            viewport.frame(in_space(model.mesh.bounds), rulers_for(model.mesh), model.mesh.unit)
            viewport.drags_box = self._box.isChecked() or rulers_for(model.mesh) > 0
            viewport.padding = (90, 34) if rulers_for(model.mesh) else (30, 30)
            self._draw()
        else:
            is_meshing = self.computed.runner.is_working_on("mesh")
            viewport.annotations.caption = "Making the mesh…" if is_meshing else "There is no mesh yet."
        viewport.redraw()

    def _draw(self) -> None:
        model, review = self.computed.model, self.computed.review
        assert model
        if self.computed.has_current_review and review:
            self._kinds = 1 + kinds_shown(self.document.project, model.mesh, review.conditioned)
        hidden = np.concatenate([_NONE, *(model.mesh.boundaries.get(name, _NONE) for name in self._hidden)])
        is_drawn = self._kinds > 0
        is_drawn[model.outer_facets], is_drawn[hidden] = True, False
        facets = np.flatnonzero(is_drawn)
        if self._scene is None or not np.array_equal(facets, self._scene.facets):
            self._scene = ModelScene(self.viewport, model, facets)
            self.viewport.annotations.labels = self._scene.labels()

        theme, by_region = colours(), self._wants_regions and model.mesh.dim == 3
        physics = self.document.project.physics
        looks = (
            type(physics),
            self._scene,
            self._kinds[facets].tobytes(),
            theme,
            by_region,
            self._mesh.isChecked(),
            self._quality.isChecked(),
        )
        if self._changes("looks", *looks):
            key = [
                (
                    words_for(physics, None).condition.replace("None", "No condition"),
                    theme.fills[0] if model.mesh.dim == 3 else theme.faint,
                )
            ]
            key += [(words_for(physics, kind).condition, colour_of(kind)) for kind in CONDITIONS]
            key.append(("Inside, no condition", theme.lines))
            kinds = self._kinds[facets]
            kinds[(kinds == 0) & (model.mesh.facet_cells[facets, 1] >= 0)] = len(key) - 1
            self._scene.draw(
                None if by_region else as_rgb(c for _, c in key)[kinds],
                self._mesh.isChecked(),
                self._quality.isChecked(),
            )
            self.viewport.annotations.legend = [] if by_region else [key[k] for k in np.unique(kinds)]
        if self._changes("selection", self._scene, self.document.selection, id(review)):
            self._scene.highlight("selected", *self._members(self.document.selection), SELECTED, level=1)
        faulty = [cell for error in self.computed.errors for cell in error.cells if self.computed.has_current_model]
        if self._changes("faults", self._scene, faulty):
            self._scene.mark_faults(np.array(faulty, dtype=int))
        self._mark_sources(model.mesh)
        self.viewport.annotations.caption = "Axisymmetric about x = 0" * self.document.project.geometry.axisymmetric

    def _mark_sources(self, mesh: Mesh) -> None:
        project, selection = self.document.project, self.document.selection
        if not self._changes("sources", self._scene, project.point_source, project.parameters, selection, colours()):
            return
        points, paints = [], []
        for index, source in enumerate(project.point_source):
            with suppress(InputError):
                points.append(Reader(project, mesh).point(source.at, ()))
                paints.append(SELECTED if selection == Picked("point_source", (index,)) else colours().ink)
        dots = datasets.dots(np.array(points)) if points else None
        self.viewport.put("sources", dots, as_rgb(paints or [SELECTED]), IN_FRONT, width=12)

    def _close_in(self, cell: int) -> None:
        if model := self.computed.model:
            self._quality.setChecked(True)
            self.document.select(Picked("cell", (cell,)))
            self.refresh()
            self.viewport.look_at(model.mesh.points[model.mesh.corners_of(cell)])

    def _members(self, picked: Picked) -> tuple[Array, Array]:
        """The facets and the cells."""
        assert self._scene
        mesh, review = self._scene.mesh, self.computed.review if self.computed.has_current_review else None
        facets, cells = [_NONE], [_NONE]
        for item in picked.items:
            if picked.kind == "boundary":
                facets.append(mesh.boundaries.get(item, _NONE))
            elif picked.kind == "region":
                cells.append(mesh.regions.get(item, _NONE))
            elif picked.kind == "condition" and review:
                facets.append(review.conditioned[item])
            elif picked.kind == "override" and review:
                cells.append(review.overridden[item])
            elif picked.kind == "cell" and item < mesh.cell_count:
                cells.append(np.array([item]))
        return np.unique(np.concatenate(facets)), np.unique(np.concatenate(cells))

    def _hover(self, pixel: Array | None) -> None:
        if self._scene is None:
            return
        picked, point = (NOTHING, None) if pixel is None else self._scene.at(pixel, self._wants_regions)
        self.viewport.show_tip("".join(picked.items))
        self.document.pointed.emit("" if point is None else coordinates_text(point, self._scene.mesh))
        if picked != self._hovered:
            self._hovered = picked
            # Lighting up the whole domain would say nothing.
            facets, cells = self._members(picked)
            self._scene.highlight(
                "hovered", facets, cells[: len(cells) % self._scene.mesh.cell_count], HOVERED, level=0
            )
            self.viewport.redraw()

    def _click(self, pixel: Array, adds: bool) -> None:
        if self._scene:
            current = self.document.selection
            picked, _ = self._scene.at(pixel, self._wants_regions, NOTHING if adds else current)
            if picked.items or not adds:
                self.document.select(current.toggled(picked) if adds else picked)

    def _select_box(self, low: Array, high: Array, adds: bool) -> None:
        if self._scene:
            picked = self._scene.within(low, high, self._wants_regions)
            self.document.select(self.document.selection.joined(picked) if adds else picked)

    def _offer_menu(self, pixel: Array) -> None:
        menu = QMenu(self)
        picked, point = self._scene.at(pixel, prefers_regions=False) if self._scene else (NOTHING, None)
        if self._scene and point is not None:
            place = typed(rounded_point(point, self._scene.mesh, self.viewport.camera.step), self._scene.mesh)
            menu.addAction("Add a point source here", lambda: add_point_source(self.computed, place))
        if picked.kind == "boundary" and self._hide.isVisible():
            menu.addAction(f"Hide {picked.items[0]}".replace("&", "&&"), lambda: self._hide_faces(picked.items))
        if self._hidden:
            menu.addAction("Show all faces", self._show_all)
        menu.addAction("Fit", self.viewport.fit)
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(self.viewport.mapToGlobal(QPoint(*pixel.astype(int).tolist())))

    def _hide_selected(self) -> None:
        self._hide_faces(self.document.selection.items)

    def _hide_faces(self, names: tuple[str, ...]) -> None:
        self._hidden += names
        self._hover(None)
        self.document.select(NOTHING)
        self.refresh()

    def _show_all(self) -> None:
        self._hidden = ()
        self.refresh_if_shown()
