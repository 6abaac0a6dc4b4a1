"""The inspector's pages for the geometry and for one shape."""

from functools import partial
from pathlib import Path
from typing import Any

from fem_engine.description import Quantity
from fem_engine.project.shapes import CadFile, Interval, Polygon
from fem_gui.document import shape_edits
from fem_gui.document.edits import is_blank, with_value
from fem_gui.document.selection import Picked
from fem_gui.panels.file_section import add_file_button, add_mesh_file
from fem_gui.panels.page import Binding, Page
from fem_gui.widgets.controls import button, label, row, tool
from fem_gui.widgets.texts import number_text

_MOST_VERTICES = 60
_NEXT = "When the shape is right, go down the outline: choose the Physics, then give the Boundaries their conditions."
_BULGE = "0 is a straight side to the next point, and 1 or -1 a half circle"


class _ShapeKeys(Page):
    def layout_of(self, index: int) -> Any:
        shape = self.document.project.shape[index]
        return (
            index,
            type(shape),
            len(getattr(shape, "points", ())),
            list(getattr(shape, "breaks", ())),
            getattr(shape, "path", ""),
        )

    def add_shape(self, index: int) -> None:
        shape, location = self.document.project.shape[index], ("shape", index)
        self.add_heading(shape.label)
        named = self.binding((*location, "name"), "name")
        self.add_quantity(type(shape), "name", Binding(named.read, partial(self._rename, index), named.locations))
        self.add_keys(location, only=[key for key, _ in shape.quantities() if key not in ("name", "size")])
        if isinstance(shape, Polygon):
            self._add_vertices(index, len(shape.points))
        elif isinstance(shape, CadFile):
            caution = " An STL file states no unit, so check the size." * shape.path.lower().endswith(".stl")
            self.add_text(f"From {Path(shape.path).name}.{caution}")
            if shape.path.lower().endswith(".dxf") or shape.fill_holes:
                self.add_text("An outline inside another is a hole. Fill them to give each area its own material.")
                tip = "Keep every enclosed area, as a region of its own"
                self.add_switch("Fill the holes", tip, (*location, "fill_holes"), True)
            add_file_button(self, Path(shape.path))
        for name in shape.breaks if isinstance(shape, Interval) else ():
            place = self.binding((*location, "breaks", name), "breakpoint")
            remove = tool(f"Remove {name}", "Remove this breakpoint", "close", partial(place.write, None))
            self.add_row(
                name,
                row(self.field(Quantity(name, "Where the breakpoint lies"), place, is_required=True), remove),
                self.document.project.unit,
            )
            self.add_errors(place.locations)
        shown = {key for key, _ in shape.quantities()} | {"breaks"}
        self.add_text(
            lambda: next((e.message for e in self.errors_at([location]) if not shown & set(e.location[2:3])), ""),
            "error",
        )

    def _add_vertices(self, index: int, count: int) -> None:
        def polygon() -> Any:
            return self.document.project.shape[index]

        def bend(side: int, bulge: Any) -> None:
            edited = with_value(
                self.document.project, ("shape", index), shape_edits.with_bulge(polygon(), side, bulge or 0)
            )
            self.document.edit(edited, "bend a side")

        def bulge(side: int) -> Any:
            return dict(enumerate(polygon().bulges or ())).get(side, 0)

        self.add_row("", row(*(label(text, faint=True) for text in ("x", "y", "bulge"))))
        for n in range(min(count, _MOST_VERTICES)):
            place = self.axis_fields(
                Quantity(f"Point {n + 1}", "A corner of the polygon"),
                self.binding(("shape", index, "points", n), "a point"),
            )
            binding = Binding(partial(bulge, n), partial(bend, n), partial(list, [("shape", index, "bulges", n)]))
            arc = self.field(Quantity(f"Bulge {n + 1}", _BULGE), binding, is_required=False)
            self.add_row(f"Point {n + 1}", row(*place, arc))

    def _rename(self, index: int, name: str) -> None:
        if name:
            edited = shape_edits.with_shape_renamed(self.document.project, index, name)
            is_picked = self.document.selection.kind == "shape"
            self.document.edit(
                edited, "rename a shape", Picked("shape", (edited.shape[index].name,)) if is_picked else None
            )


class ShapePage(_ShapeKeys):
    def _index(self) -> int | None:
        names, picked = [shape.name for shape in self.document.project.shape], self.document.selection.items
        return names.index(picked[0]) if len(picked) == 1 and picked[0] in names else None

    def structure(self) -> Any:
        index = self._index()
        return super().structure(), self.document.selection if index is None else self.layout_of(index)

    @property
    def axes(self) -> str:
        index = self._index()
        return "xyz"[: 0 if index is None else self.document.project.shape[index].dim]

    def build(self) -> None:
        if (index := self._index()) is None:
            self.add_heading(", ".join(self.selection.items))
            self.add_text("Union, Subtract and Intersect act on the first of these with the others.")
            return
        self.add_shape(index)
        self.add_keys(("shape", index), only=["size"])
        if len(self.document.project.shape) > 1:
            self._add_material_button()
        self.add_text(lambda: _NEXT * (not self.document.project.boundary))

    def _add_material_button(self) -> None:
        def refresh() -> None:
            model = self.computed.model
            made.setEnabled(bool(model and self.document.selection.items[0] in model.mesh.regions))

        def show_region() -> None:
            self.document.select(Picked("region", self.document.selection.items))

        self.add(made := button("Its material…", "Give the region inside it values of its own", show_region))
        self.on_refresh(refresh)


class GeometryPage(_ShapeKeys):
    def structure(self) -> Any:
        shapes = self.document.project.shape
        return (
            super().structure(),
            self.layout_of(0) if len(shapes) == 1 else len(shapes),
            self.document.project.mesh.file,
        )

    @property
    def axes(self) -> str:
        return "xyz"[: self.document.project.shape[0].dim if self.document.project.shape else 0]

    def build(self) -> None:
        project = self.document.project
        self.add_heading("Geometry")
        self.add_keys((), only=["title", "unit"])
        if len(project.shape) == 1:
            self.add_shape(0)
        elif project.mesh.file:
            self.add_text("The file's numbers are taken in this unit, so check the size.")
        elif project.mesh.points is None:
            self.add_text("Draw shapes in the Draw view, and click one to type its exact values.")
        self.add_text(self._size)
        self.add_errors(lambda: [("geometry", "formula")])
        if len(super().axes) < 3 or project.geometry.axisymmetric:
            tip = "Solve for the body that this section sweeps out about the y axis. x is the radius"
            self.add_switch("Axisymmetric", tip, ("geometry", "axisymmetric"), True)
            self.add_own_error(("geometry", "axisymmetric"))
        if project.mesh.file:
            add_mesh_file(self, Path(project.mesh.file))
        self.add_text(lambda: _NEXT * (not is_blank(self.document.project) and not self.document.project.boundary))
        if project.shape and shape_edits.dim_of(project) == 2:
            self.add_heading("Make it a solid")
            self.add_keys(("geometry",), only=["extrude", "revolve"])

    def _size(self) -> str:
        if not (self.computed.has_current_model and self.computed.model):
            return ""
        mesh = self.computed.model.mesh
        sides = " × ".join(number_text(high - low) for low, high in mesh.bounds.T)
        measure, power = [("length", ""), ("area", "²"), ("volume", "³")][mesh.dim - 1]
        size = number_text(self.computed.model.summary["measure"], digits=6)
        box = f"It spans {sides} {mesh.unit}. " * (mesh.points.shape[1] > 1)
        return f"{box}Its {measure} is {size} {mesh.unit}{power}."
