"""The inspector's page for the study, its sweep and its method."""

from typing import Any

from fem_engine.description import Quantity
from fem_engine.project.studies import STUDIES, Adapt, Steady, Study, Sweep
from fem_gui.document import physics_edits
from fem_gui.document.edits import plain
from fem_gui.panels.page import Binding, Page
from fem_gui.widgets.typed import as_numbers, as_text

_FIRST_ADAPT = Adapt(max_unknowns=20_000)


class StudyPage(Page):
    def structure(self) -> Any:
        project = self.document.project
        is_listed = project.sweep and project.sweep.values is not None
        return super().structure(), getattr(project.study, "adapt", None) is None, is_listed, bool(project.parameters)

    def build(self) -> None:
        project = self.document.project
        study, physics = project.study, project.physics
        self.add_heading("Study")
        kinds = {kind: kind.label for kind in STUDIES if kind.kind_name() in physics.studies or kind is type(study)}
        chosen = Binding(lambda: type(self.document.project.study), self._set_kind, lambda: [("study", "kind")])
        self.add_choice(Quantity("Study", "What is asked of the model"), chosen, lambda: kinds, is_wide=True)
        self.add_explanation(type(study))
        unused = {"initial_rate": not physics.may_have_inertia, "initial": physics.is_vector and type(study) is Steady}
        self.add_keys(("study",), only=[key for key, _ in study.quantities() if not unused.get(key)])
        self.add_own_error(("study",))
        if isinstance(study, Steady):
            self.add_switch("Refine adaptively", Adapt.__doc__ or "", ("study", "adapt"), _FIRST_ADAPT)
            if study.adapt is not None:
                self.add_keys(("study", "adapt"))
                self.add_own_error(("study", "adapt"))
        self._add_sweep()
        self.add_heading("Method")
        self.add_text("How the equations are built and solved. The defaults suit every problem.")
        self.add_keys(("method",))
        self.add_text(self._report)

    def _set_kind(self, kind: type[Study]) -> None:
        self.change_kind(physics_edits.with_study(self.document.project, kind), "change the study")

    def _add_sweep(self) -> None:
        def swept() -> str | None:
            return getattr(self.document.project.sweep, "parameter", None)

        def options() -> dict[Any, str]:
            return {None: "No sweep"} | {name: name for name in [*self.document.project.parameters, swept()] if name}

        project = self.document.project
        self.add_heading("Sweep")
        if not (project.parameters or project.sweep):
            self.add_text("Add a parameter to follow the outputs over a range of its values.")
            return
        quantity = Quantity("Parameter", "Solve again for several values of it, and plot the outputs")
        self.add_choice(quantity, Binding(swept, self._set_swept, lambda: [("sweep", "parameter")]), options)
        if project.sweep:
            if project.sweep.values is None:
                self.add_keys(("sweep",))
            listed = Binding(self._listed, self._set_listed, lambda: [("sweep", "values")])
            quantity = Quantity("List of values", "Such as 1, 2, 5. It replaces the even range", shape="text")
            self.add_row(quantity.label, self.field(quantity, listed, is_required=False))
            self.add_errors(listed.locations)
            self.add_own_error(("sweep",))

    def _range_for(self, name: str) -> Sweep:
        value = self.document.project.parameters.get(name, 0)
        start = 1 if isinstance(value, str) else value
        return Sweep(parameter=name, start=start, end=plain(2 * start) or 1)

    def _set_swept(self, name: str | None) -> None:
        project = self.document.project
        if name != getattr(project.sweep, "parameter", None):
            self.document.edit(project.replace(sweep=self._range_for(name) if name else None), "change the sweep")

    def _listed(self) -> str:
        return as_text(getattr(self.document.project.sweep, "values", None)).strip("[]")

    def _set_listed(self, text: str) -> None:
        project = self.document.project
        if project.sweep:
            name = project.sweep.parameter
            sweep = Sweep(parameter=name, values=as_numbers(text)) if text else self._range_for(name)
            self.document.edit(project.replace(sweep=sweep), "change the sweep")

    def _report(self) -> str:
        result = self.computed.result
        if not (result and self.computed.has_current_result):
            return ""
        return f"Solved in {sum(result.seconds.values()):.2f} s by the {result.run.solver}."
