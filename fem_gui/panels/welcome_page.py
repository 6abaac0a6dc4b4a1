"""The inspector's page while nothing is selected. On an example, it gives the known answer."""

from functools import partial

from fem_engine.project.storage import load
from fem_gui.panels.entry_page import output_text, output_unit
from fem_gui.panels.page import Page
from fem_gui.shipped import Example, example_at
from fem_gui.widgets.texts import number_text


class WelcomePage(Page):
    def build(self) -> None:
        if example := example_at(self.document.path):
            self._add_example(example)
        self.add_heading("Make it your own" if example else "Nothing selected")
        self.add_text("Click a step in the outline to edit it, or a boundary in the Model view to give it a condition.")
        self.add_text("Ctrl-click selects several, and so does Shift-dragging a box.")
        self.add_text("The wheel zooms and a right-drag pans. In 3D a drag turns the model.")

    def _add_example(self, example: Example) -> None:
        original = load(example.path)

        def compared(name: str) -> str:
            is_comparable = self.computed.has_current_result and self.document.project == original
            found, unit = output_text(self.computed, name), output_unit(self.computed, name)
            known = number_text(example.known[name].value, digits=7)
            return f"{name} = {known} {unit}".strip() + f"\nHatfield finds {found}." * is_comparable

        self.add_heading(example.title)
        self.add_text(example.summary, "ink")
        self.add_heading("Known answer")
        self.add_text(example.answer)
        for name in example.known:
            self.add_text(partial(compared, name), "ink")
        self.add_text(lambda: "That is before your changes." * (self.document.project != original), "warning")
