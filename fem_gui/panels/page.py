"""A page of the inspector: a column of fields that are built from the engine's descriptions."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QWidget

from fem_engine.description import Description, Quantity, as_names
from fem_engine.errors import Location
from fem_engine.expressions.tree import AXES
from fem_engine.physics.conditions import Dirichlet
from fem_engine.physics.materials import materials_for
from fem_engine.physics.physics import units_of
from fem_engine.problem.selecting import EVERYTHING
from fem_engine.project.project import Project
from fem_engine.project.schema import choices_of
from fem_gui.document.computed import Computed, Notice
from fem_gui.document.edits import value_at, with_value
from fem_gui.document.physics_edits import losses
from fem_gui.document.shape_edits import dim_of, is_swept, tidied
from fem_gui.widgets.controls import Choice, heading, label, row, switch
from fem_gui.widgets.fields import Field
from fem_gui.widgets.formula import Formula
from fem_gui.widgets.theme import colours
from fem_gui.widgets.typed import as_number, as_tensor, as_text

MIXED: Any = object()
"""The value of a key that differs between the selected things."""


@dataclass(frozen=True)
class Binding:
    """Ties a control to a value of the project."""

    read: Callable[[], Any]
    write: Callable[[Any], None]
    locations: Callable[[], list[Location]]
    """Where its errors are reported."""
    fallback: Callable[[], Any] = lambda: None
    """What applies while it is empty."""


class Page(QWidget):
    value_wanted = Signal()
    """The keyboard should go to the first field, of this page or of the one that has just taken its place."""

    def __init__(self, computed: Computed) -> None:
        super().__init__()
        self.computed, self.document, self.selection = computed, computed.document, computed.document.selection
        self._grid = QGridLayout(self)
        self._grid.setColumnStretch(1, 1)
        self._grid.setVerticalSpacing(6)
        self._refreshers: list[Callable[[], Any]] = []
        self.build()
        self._grid.setRowStretch(self._grid.rowCount(), 1)
        self.built_for = self.structure()

    def build(self) -> None:
        raise NotImplementedError

    def structure(self) -> Any:
        """The page is built again when this changes."""
        project = self.document.project
        return (
            self.axes,
            self.dim,
            project.unit,
            type(project.physics),
            type(project.study),
            project.geometry.axisymmetric,
        )

    def refresh(self) -> None:
        for refresher in self._refreshers:
            refresher()

    def on_refresh(self, refresher: Callable[[], Any]) -> None:
        self._refreshers.append(refresher)

    @property
    def axes(self) -> str:
        project, model = self.document.project, self.computed.model
        if project.shape or not model:
            return "xyz"[: 3 if is_swept(project) else dim_of(project)]
        return "".join("xyz"[axis] for axis in model.mesh.spanned_axes)

    @property
    def dim(self) -> int:
        project, model = self.document.project, self.computed.model
        return model.mesh.dim if model and not project.shape else 3 if is_swept(project) else dim_of(project)

    def add(self, widget: QWidget) -> None:
        self._grid.addWidget(widget, self._grid.rowCount(), 0, 1, 3)

    def add_heading(self, text: str) -> None:
        # A long name may break after any of its letters, so that it cannot widen the page.
        made = heading(re.sub(r"\S{25,}", lambda word: "\u200b".join(word[0]), text))
        made.setContentsMargins(0, 10 * (self._grid.count() > 0), 0, 0)
        self.add(made)

    def add_text(self, text: str | Callable[[], str], level: str = "") -> None:
        """It takes no room while it is empty."""
        made = label(faint=not level, wrap=True)
        self.add(made)

        def refresh() -> None:
            made.setText(text if isinstance(text, str) else text())
            made.setVisible(bool(made.text()))
            if level:
                made.setStyleSheet(f"color: {getattr(colours(), level)}")

        self.on_refresh(refresh)

    def add_explanation(self, kind: type[Description]) -> None:
        if kind.latex:
            self.add(Formula(kind.latex))
        self.add_text(kind.explanation)

    def add_row(self, name: str, widget: QWidget, unit: str = "") -> None:
        place = self._grid.rowCount()
        self._grid.addWidget(label(name), place, 0)
        self._grid.addWidget(widget, place, 1, 1, 1 if unit else 2)
        if unit:
            shown = label(unit, faint=True)
            shown.setToolTip("[k] and [u] stand for whatever units your k and u have" * ("[" in unit))
            self._grid.addWidget(shown, place, 2)

    def errors_at(self, locations: list[Location]) -> list[Any]:
        return [e for e in self.computed.errors if any(e.location[: len(place)] == place for place in locations)]

    def add_errors(self, locations: Callable[[], list[Location]]) -> None:
        self.add_text(lambda: next((error.message for error in self.errors_at(locations())), ""), "error")

    def add_own_error(self, location: Location) -> None:
        """One that belongs to none of the keys below `location`."""
        self.add_text(lambda: next((e.message for e in self.computed.errors if e.location == location), ""), "error")

    def add_switch(self, text: str, tip: str, location: Location, when_on: Any) -> None:
        binding = self.binding(location, text)
        box: QCheckBox = switch(text, tip, lambda: binding.write(when_on if box.isChecked() else None))
        self.on_refresh(lambda: box.setChecked(binding.read() not in (None, False)))
        self.add(box)

    def change_kind(self, edited: Project, description: str) -> None:
        lost = losses(self.document.project, edited)
        self.document.edit(edited, description)
        if lost:
            self.computed.announce(Notice("warning", lost))

    def binding(self, location: Location, name: str, fallback: Callable[[], Any] = lambda: None) -> Binding:
        def write(value: Any) -> None:
            self.document.edit(tidied(with_value(self.document.project, location, value)), f"change {name.lower()}")

        return Binding(lambda: value_at(self.document.project, location), write, lambda: [location], fallback)

    def add_keys(self, location: Location, only: Collection[str] | None = None) -> None:
        """A control for each quantity of the description at `location`."""
        kind = type(value_at(self.document.project, location))
        for key, quantity in kind.quantities():
            if only is None or key in only:
                self.add_quantity(kind, key, self.binding((*location, key), quantity.label))

    def add_quantity(self, kind: type[Description], key: str, binding: Binding, name: str = "") -> None:
        quantity, project, declared = dict(kind.quantities())[key], self.document.project, kind.model_fields[key]
        quantity, is_required = replace(quantity, label=name or quantity.label), declared.is_required()
        units = units_of(project.physics, self.dim or 2, project.geometry.axisymmetric)
        unit = quantity.unit.format(length=project.unit, **units)
        if quantity.shape in ("choice", "material"):
            words = choices_of(kind, key) if quantity.shape == "choice" else materials_for(type(project.physics))
            none: dict[Any, str] = {None: "–"} if declared.default is None else {}
            self.add_choice(quantity, binding, lambda: none | {word: word for word in words})
        elif quantity.shape == "components" and project.physics.is_vector:
            for axis in AXES[: self.dim]:
                own = self._component(binding, axis, "free" if kind is Dirichlet else 0)
                field = self.field(
                    replace(quantity, label=f"{quantity.label} {axis}", help=f"Along {axis}"), own, is_required=False
                )
                self.add_row(f"{quantity.label} {axis}", field, unit)
            self.add_errors(binding.locations)
        elif quantity.shape in ("boundaries", "regions"):
            self.add_choice(quantity, binding, lambda: self.groups(quantity.shape, binding.read(), is_required))
        else:
            many = quantity.shape in ("point", "vector")
            widget = row(*self.axis_fields(quantity, binding)) if many else self.field(quantity, binding, is_required)
            self.add_row(f"{quantity.label}  {quantity.symbol}".strip(), widget, unit)
            self.add_errors(binding.locations)

    def _component(self, whole: Binding, axis: str, when_empty: Any) -> Binding:
        def parts() -> dict[str, Any]:
            value = whole.read()
            if isinstance(value, dict):
                return value
            return dict(zip(AXES, value if isinstance(value, tuple) else [value] * self.dim, strict=False))

        def write(value: Any) -> None:
            whole.write({key: v for key, v in sorted((parts() | {axis: value}).items()) if v not in (None, MIXED)})

        def locations() -> list[Location]:
            return [(*place, step) for place in whole.locations() for step in (axis, AXES.index(axis))]

        return Binding(lambda: parts().get(axis), write, locations, lambda: when_empty)

    def add_choice(
        self, quantity: Quantity, binding: Binding, options: Callable[[], Mapping[Any, str]], is_wide: bool = False
    ) -> None:
        choice: Choice = Choice(quantity.label, quantity.help, lambda: binding.write(choice.value))
        choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        choice.setPlaceholderText("Several")

        def refresh() -> None:
            choice.offer(options())
            choice.choose(binding.fallback() if binding.read() is None else binding.read())

        self.on_refresh(refresh)
        self.add(choice) if is_wide else self.add_row(quantity.label, choice)
        self.add_errors(binding.locations)

    def groups(self, kind: str, current: Any, is_required: bool) -> dict[Any, str]:
        options: dict[Any, str] = {} if is_required else {None: "–"}
        if kind == "boundaries":
            options[EVERYTHING] = "The whole boundary"
        options |= {name: name for name in (getattr(self.computed.model.mesh, kind) if self.computed.model else ())}
        return options if current is None or current in options else options | {current: ", ".join(as_names(current))}

    def field(self, quantity: Quantity, binding: Binding, is_required: bool) -> Field:
        def commit(text: str) -> None:
            if quantity.shape == "text" or (is_required and not text):
                binding.write(text)
            else:
                binding.write((as_tensor if quantity.shape == "tensor" else as_number)(text) if text else None)
            self.refresh_soon()

        field = Field(quantity.label, quantity.help, commit)

        def refresh() -> None:
            field.show_text("" if binding.read() is MIXED else as_text(binding.read()))
            field.setPlaceholderText("Several" if binding.read() is MIXED else as_text(binding.fallback()))
            field.mark(bool(self.errors_at(binding.locations())))

        self.on_refresh(refresh)
        return field

    def axis_fields(self, quantity: Quantity, binding: Binding) -> list[Field]:
        def parts(value: Any) -> list[Any]:
            given = list(value) if isinstance(value, tuple) else [None if value is MIXED else value] * len(self.axes)
            return given + [None] * (len(self.axes) - len(given))

        def commit(_: str) -> None:
            texts = [field.text().strip() for field in fields]
            filled = [text or field.placeholderText() or "0" for text, field in zip(texts, fields, strict=True)]
            binding.write(tuple(map(as_number, filled)) if any(texts) or binding.fallback() is None else None)
            self.refresh_soon()

        fields = [Field(f"{quantity.label} {axis}", f"{quantity.help}: {axis}", commit) for axis in self.axes]

        def refresh() -> None:
            wrong = {error.location[-1] for error in self.errors_at(binding.locations())}
            for axis, (field, value, fallback) in enumerate(
                zip(fields, parts(binding.read()), parts(binding.fallback()), strict=False)
            ):
                field.show_text(as_text(value))
                field.setPlaceholderText(as_text(fallback))
                field.mark(axis in wrong or any(isinstance(step, str) for step in wrong))

        self.on_refresh(refresh)
        return fields

    def refresh_soon(self) -> None:
        """Text that left the project as it was, such as an emptied field's, gives way to the project's value."""
        QTimer.singleShot(0, self, self.computed.changed.emit)
