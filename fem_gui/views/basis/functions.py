"""The explorer's first page: an element's basis functions on the reference cell, with their formulas."""

from dataclasses import replace
from functools import partial
from math import ceil, sqrt
from typing import Any

import numpy as np
from PySide6.QtWidgets import QStackedWidget, QWidget

from fem_engine.arrays import Array, in_space
from fem_engine.elements.element import Element
from fem_engine.mesh.sample import Sample
from fem_engine.palette import SERIES
from fem_engine.problem.single_cell import single_cell
from fem_engine.results.picture import Picture, picture
from fem_gui.views.basis.choice import AXIS_NAMES, BasisChoice
from fem_gui.views.curves import curve_of
from fem_gui.views.view import Changes
from fem_gui.widgets import datasets
from fem_gui.widgets.annotations import Label
from fem_gui.widgets.controls import Choice, Segments, label, row, slider, stack, tool
from fem_gui.widgets.formula import Formula
from fem_gui.widgets.graph import Graph
from fem_gui.widgets.picking import Picker
from fem_gui.widgets.scales import ColourScale
from fem_gui.widgets.settings import setting_of
from fem_gui.widgets.texts import subscript
from fem_gui.widgets.theme import SELECTED, colours
from fem_gui.widgets.viewport import IN_FRONT, Viewport

_MODES = {"One": "The function whose node you click", "All": "Every function, side by side", "Sum": "Their sum"}
_LATEX_AXES = (r"\xi", r"\eta", r"\zeta")
_SPACING = (1.55, 1.3)


def describe_dof(element: Element, function: int) -> str:
    dof = element.dofs[function]
    place = f"({', '.join(map(str, dof.point))})"
    what = f"the mean over the side centred at {place}" if dof.mean else f"the value at {place}"
    return f"Degree of freedom {function + 1} is {what}. For φ{subscript(function + 1)} it is 1, and the others are 0."


class FunctionsPage(QWidget):
    def __init__(self, choice: BasisChoice) -> None:
        super().__init__()
        self._choice, self._changes = choice, Changes()
        self._spreads = np.zeros((1, 2))
        self.viewport, self.graph, self._pages = Viewport("Basis functions"), Graph("Basis curves"), QStackedWidget()
        self.viewport.first_angles, self.viewport.padding = (-50, 40), (16, 16)
        self._pages.addWidget(self.viewport)
        self._pages.addWidget(self.graph)
        self._mode = Segments(_MODES, self.refresh)
        self._derivative = Choice("Derivative", "Show the function or one of its derivatives", self.refresh)
        self._axis = Choice("Slice axis", "The axis that the slice cuts", self.refresh, dict(enumerate(AXIS_NAMES)))
        self._axis.choose(2)
        self._slice = row(label("Slice"), self._axis, position := slider("Slice", "Move the slice", self.refresh, 10))
        self._position, self._text = position, label(faint=True, wrap=True)
        self.formulas = [Formula(scale=1.75), Formula(scale=1.75)]
        copies = [
            tool(
                f"Copy {name} formula",
                "Copy it as LaTeX",
                "content-copy",
                f.copy,
            )
            for name, f in zip(("reference", "barycentric"), self.formulas, strict=True)
        ]
        self._lines = [row(None, f, copy, None, margin=3) for f, copy in zip(self.formulas, copies, strict=True)]
        bar = row(self._mode, self._derivative, self._slice, None, margin=4)
        stack(self, bar, self._pages, row(self._text, margin=6), *self._lines, grows=self._pages)
        self.settings = {"functions": setting_of(self._mode)}
        self.viewport.clicked.connect(self._click)
        self.graph.picked.connect(lambda x, _: self._pick(int(np.abs(choice.element.nodes[:, 0] - x).argmin())))

    def refresh(self) -> None:
        element, mode = self._choice.element, self._mode.value
        options: dict[Any, str] = {(): "Value"} | {(a,): f"∂/∂{AXIS_NAMES[a]}" for a in range(element.cell.dim)}
        self._derivative.offer(options | ({(0, 0): "∂²/∂ξ²"} if element.cell.dim == 1 else {}))
        self._slice.setVisible(element.cell.dim == 3 and mode != "All")
        function, derivative = None if mode == "Sum" else self._choice.function, self._derivative.value
        if self._changes("formula", element, function, derivative):
            self._show_formulas(element, function, derivative)
        if self._changes(
            "picture", element, mode, function, derivative, self._axis.value, self._position.value(), colours()
        ):
            unit = np.eye(len(element.dofs))
            weights = unit if mode == "All" else unit.sum(axis=0)[None] if function is None else unit[[function]]
            pictures = self._pictures(element, weights, derivative)
            (self._draw_curves if element.cell.dim == 1 else self._draw_cells)(element, pictures)

    @property
    def _symbol(self) -> str:
        mode = self._mode.value
        name = {"One": f"φ{subscript(self._choice.function + 1)}", "All": "φ", "Sum": "Σφ"}[mode]
        return self._derivative.currentText().replace("/", f"{name}/") if self._derivative.value else name

    def _show_formulas(self, element: Element, function: int | None, derivative: tuple[int, ...]) -> None:
        from fem_engine.elements.formulas import in_barycentric, in_reference

        name = r"\Sigma_i\,\varphi_i" if function is None else rf"\varphi_{{{function + 1}}}"
        prefix = "".join(rf"\partial_{_LATEX_AXES[axis]}\," for axis in derivative)
        self.formulas[0].show_latex(f"{prefix}{name} = {in_reference(element, function, derivative)}")
        has_barycentric = element.cell.is_simplex and function is not None and not derivative
        self.formulas[1].show_latex(f"{name} = {in_barycentric(element, function or 0)}" if has_barycentric else "")
        self._lines[1].setVisible(has_barycentric)
        text = (
            "They add up to 1, so a constant is held exactly." if function is None else describe_dof(element, function)
        )
        if has_barycentric:
            names = AXIS_NAMES[: element.cell.dim]
            coordinates = [f"1 − {' − '.join(names)}", *names]
            text += " " + ",  ".join(f"L{subscript(n)} = {value}" for n, value in enumerate(coordinates, start=1)) + "."
        if element.nonparametric:
            text += " On the reference cell, its own axes are the reference axes."
        self._text.setText(text)

    def _pictures(self, element: Element, weights: Array, derivative: tuple[int, ...]) -> list[Picture]:
        space, dim = single_cell(self._choice.family, element.cell, element.cell.corners), element.cell.dim

        def evaluate(coefficients: Array, sample: Sample) -> Array:
            return space.evaluate(coefficients, sample, derivative).round(11)

        divisions = {1: 120, 2: 30 if len(weights) == 1 else 16, 3: 12 if len(weights) == 1 else 6}[dim]
        return [picture(space.mesh, space.mesh.everything, divisions, partial(evaluate, w)) for w in weights]

    def _draw_curves(self, element: Element, pictures: list[Picture]) -> None:
        graph, nodes, chosen = self.graph, element.nodes[:, 0], self._choice.function
        self._pages.setCurrentWidget(graph)
        graph.start("ξ", self._symbol)
        for number, drawn in enumerate(pictures):
            is_one_of_many = len(pictures) > 1
            name = f"φ{subscript(number + 1)}" if is_one_of_many else None
            graph.curve(*curve_of(drawn), SERIES[number % len(SERIES)], 3, dashed=number >= len(SERIES), name=name)
        graph.dots(nodes, 0 * nodes, colours().ink, 12)
        if self._mode.value != "Sum":
            graph.dots(nodes[[chosen]], [0], SELECTED, 16)
        graph.enableAutoRange()

    def _draw_cells(self, element: Element, pictures: list[Picture]) -> None:
        viewport, theme, is_solid = self.viewport, colours(), element.cell.dim == 3
        self._pages.setCurrentWidget(viewport)
        values = np.array([drawn.values for drawn in pictures])
        scale = ColourScale.over(self._symbol, np.append(values, 0), is_signed=bool(self._derivative.value))
        height = 0.7 / (scale.high - scale.low)
        viewport.clear()
        bounds = np.array(
            [[0, 0, 0 if is_solid else scale.low * height], [1, 1, 1 if is_solid else scale.high * height]]
        )
        viewport.frame(bounds, 0, "", AXIS_NAMES if is_solid else (*AXIS_NAMES[:2], "φ"))
        columns = min(ceil(sqrt(len(pictures) * self.viewport.width() / self.viewport.height())), len(pictures))
        places = (
            np.column_stack(np.divmod(np.arange(len(pictures)), columns)[::-1])
            * np.multiply(_SPACING, [1, -1])
            * (1.15 if is_solid else 1)
        )
        self._spreads = places - (places.min(axis=0) + places.max(axis=0)) / 2
        viewport.annotations.scale, viewport.annotations.spread = scale, tuple(np.ptp(places, axis=0))

        def put(name: str, parts: list[Any], paint: Any, **style: Any) -> None:
            spread = np.repeat(self._spreads, [part.n_points * bool(part.n_cells) for part in parts], axis=0)
            viewport.put(name, datasets.joined(parts), paint, spread=spread, **style)

        nodes, count = in_space(element.nodes), len(pictures)
        if is_solid:
            solids = [datasets.pieces_of(drawn) for drawn in pictures]
            put(
                "surfaces",
                [
                    solid.contour(scale.levels(6 if count == 1 else 4) or [0.5], scalars=datasets.VALUES)
                    for solid in solids
                ],
                scale,
                opacity=0.45 if count == 1 else 1,
            )
            if count == 1:
                origin = np.full(3, 0.001 + 0.998 * self._position.value() / 100)
                put("slice", [solids[0].slice(normal=np.eye(3)[self._axis.value], origin=origin)], scale)
        else:
            raised = [
                drawn.points + np.outer(own * height, [0, 0, 1]) for drawn, own in zip(pictures, values, strict=True)
            ]
            pairs = list(zip(pictures, raised, strict=True))
            put(
                "floor",
                [datasets.pieces_of(replace(drawn, values=None)) for drawn in pictures],
                theme.lines,
                opacity=0.25,
            )
            put("surfaces", [datasets.pieces_of(*pair) for pair in pairs], scale, level=1)
            put("rims", [datasets.outlines_of(*pair) for pair in pairs], theme.ink, level=3, width=1.5)
        put("edges", [datasets.outlines_of(drawn) for drawn in pictures], theme.faint, level=2, width=1.5)
        put("nodes", [datasets.dots(nodes)] * count, theme.ink, level=IN_FRONT - 1, width=10 if count == 1 else 4)
        if self._mode.value != "Sum":
            chosen = range(count) if count > 1 else [self._choice.function]
            put(
                "chosen",
                [datasets.dots(nodes[[n]]) for n in chosen],
                SELECTED,
                level=IN_FRONT,
                width=16 if count == 1 else 9,
            )
        if count == 1:
            labels = [Label(node, str(n), towards=(1, 1)) for n, node in enumerate(nodes, start=1)]
        else:
            in_front = np.array([0.5, -0.05, bounds[0, 2] / 2])
            labels = [
                Label(in_front, f"φ{subscript(n)}", towards=(-1, 1), spread=(x, y))
                for n, (x, y) in enumerate(self._spreads, start=1)
            ]
        viewport.annotations.labels = labels
        viewport.fit() if self._changes("copies", count) else viewport.redraw()

    def _click(self, pixel: Array) -> None:
        camera = self.viewport.camera
        if len(self._spreads) > 1:
            middles = camera.to_screen(self.viewport.annotations.bounds.mean(axis=0) + self._spreads @ camera.axes[:2])
            self._pick(int(np.linalg.norm(middles - pixel, axis=1).argmin()))
        elif hit := Picker(datasets.dots(self._choice.element.nodes)).at(camera, pixel):
            self._pick(hit.owner)

    def _pick(self, function: int) -> None:
        self._mode.choose("One")
        self._choice.pick(function)
