"""The bars above the solution: what is plotted, how it is drawn, and what a click does."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QWidget

from fem_engine.mesh.mesh import Mesh
from fem_engine.results.plots import plots
from fem_engine.results.result import Result
from fem_gui.document.viewing import Viewing
from fem_gui.jobs.result_tasks import Wish
from fem_gui.views.field_scene import INSIDE_STYLES, STYLES, Look, styles_for
from fem_gui.views.solution.measuring import TOOLS
from fem_gui.widgets.controls import Choice, Segments, label, row, slider, stack, switch, tool
from fem_gui.widgets.fields import Field
from fem_gui.widgets.settings import setting_of
from fem_gui.widgets.texts import number_text

MAGNIFIED, TRUE_SCALE, AT_REST = "Magnified", "True scale", "Undeformed"


class Controls(QWidget):
    def __init__(self, viewing: Viewing, on_change: Callable[[], Any], on_fit: Callable[[], Any]) -> None:
        super().__init__()
        self._viewing, self._on_change, self._cuts = viewing, on_change, [0.5, 0.5, 0.5]
        self._is_refined = self._was_cut_open = False
        self._plot: Choice = Choice("Plot", "The quantity to show", lambda: viewing.show_plot(self._plot.value))
        self._plot.setPlaceholderText("Expression")
        self.expression = Field(
            "Expression",
            "Type any expression of the listed fields, dudx, x, y, z and t, such as log(u) or u - x",
            lambda text: viewing.show_plot(text or None),
        )
        self.tool = Segments(TOOLS, on_change)
        self._style = Segments(STYLES, on_change)
        self._mesh = switch("Mesh", "Draw the cells on top", on_change)
        self._contours = switch("Contours", "Draw lines of equal value", on_change, on=True)
        self._arrows = switch("Arrows", "Draw the flux, or the physics' own vector field, as arrows", on_change)
        self._streamlines = switch("Streamlines", "Draw curves that follow the arrows", on_change)
        self._shape = Choice(
            "Shape", "How far the body is shown to move", on_change, {s: s for s in (MAGNIFIED, TRUE_SCALE, AT_REST)}
        )
        self._axis = Choice("Cut axis", "The axis whose plane moves", self._choose_axis, dict(enumerate("xyz")))
        self._position = slider("Position", "Move the cut, or the values of the isosurfaces", self._move_cut)
        self._cut_text = label(faint=True)
        self._cut_bar = row(label("Move"), self._axis, self._position, self._cut_text, None, margin=4)
        fit = tool("Fit solution", "Show the whole solution", "fit-to-screen", on_fit)
        switches = self._mesh, self._contours, self._arrows, self._streamlines
        stack(
            self,
            row(self._plot, self._shape, self.expression, self.tool, fit, margin=4),
            row(self._style, *switches, None, margin=4),
            self._cut_bar,
        )
        self.settings = {
            "plot": setting_of(self._plot),
            "style": setting_of(self._style),
            "shape": setting_of(self._shape),
            **{box.text().lower(): setting_of(box) for box in switches},
        }

    def reset(self) -> None:
        self._style.choose("Map")
        self._is_refined = self._was_cut_open = False
        self.tool.choose(next(iter(TOOLS)))
        self._shape.choose(MAGNIFIED)
        for box in (self._mesh, self._contours, self._arrows, self._streamlines):
            box.setChecked(box is self._contours)

    def cut_open(self) -> bool:
        """Once for a project, so that the user can go back to the surface."""
        if self._was_cut_open or self._style.value != "Surface" or self._style.buttons["Clip"].isHidden():
            return False
        self._was_cut_open = True
        self._style.choose("Clip")
        return True

    def arrange(self, result: Result) -> None:
        mesh, listed = result.field.mesh, plots(result.problem)
        name, is_curve = self._viewing.plot or next(iter(listed)), mesh.points.shape[1] == 1
        if self._is_refined != ("adaptivity" in result.run.tables):
            # The meshes are what the steps of refinement are looked at for.
            self._is_refined = not self._is_refined
            self._mesh.setChecked(self._is_refined)
        self._plot.offer({name: plot.label for name, plot in listed.items()})
        self._plot.choose(name)
        self.expression.show_text(name)
        self.tool.offer([name for name in TOOLS if name != "Line" or mesh.dim > 1])
        self._style.offer(["Map"] if is_curve else styles_for(mesh))
        style = self._style.value
        self._contours.setVisible(mesh.dim > 1 and style != "Isosurfaces")
        self._arrows.setVisible(not is_curve and style != "Height")
        self._streamlines.setVisible(1 < mesh.dim == mesh.points.shape[1] and style != "Height")
        self._shape.setVisible(result.problem.project.physics.is_vector and not is_curve)
        self._shape.setEnabled(style != "Height" and not (_is_on(self._arrows) or _is_on(self._streamlines)))
        self._arrange_cut(mesh)

    def wish(self, result: Result) -> Wish:
        viewing, is_solid = self._viewing, self._style.value in INSIDE_STYLES
        return Wish(viewing.plot, viewing.frame_in(result), is_solid, _is_on(self._arrows), _is_on(self._streamlines))

    @property
    def look(self) -> Look:
        lines = self._mesh.isChecked(), self._contours.isChecked()
        return Look(self._style.value, *lines, self._axis.value, tuple(self._cuts), self._position.value() / 100)

    @property
    def shape(self) -> str:
        """Arrows, streamlines and heights stand on the body at rest."""
        return self._shape.value if self._shape.isEnabled() else AT_REST

    def _arrange_cut(self, mesh: Mesh) -> None:
        style = self._style.value
        self._cut_bar.setVisible(style in INSIDE_STYLES)
        self._axis.setVisible(style != "Isosurfaces")
        self._cut_text.clear()
        if style in ("Slices", "Clip"):
            low, high = mesh.bounds[:, self._axis.value]
            place = low + self._cuts[self._axis.value] * (high - low)
            self._cut_text.setText(f"{number_text(place, digits=3)} {mesh.unit}")

    def _choose_axis(self) -> None:
        self._position.setValue(round(100 * self._cuts[self._axis.value]))
        self._on_change()

    def _move_cut(self) -> None:
        if self._style.value != "Isosurfaces":
            self._cuts[self._axis.value] = self._position.value() / 100
        self._on_change()


def _is_on(box: Any) -> bool:
    return box.isChecked() and not box.isHidden()
