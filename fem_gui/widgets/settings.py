"""A view's controls as values with names, which an example or a lesson can set and watch."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QCheckBox, QSpinBox, QWidget

from fem_engine.errors import InputError, suggestion
from fem_gui.widgets.controls import Choice, Segments


def _word(value: Any) -> str:
    return str(value).lower()


class Setting:
    """Values are told apart by their text in lower case. A setting that starts as a list takes several at once."""

    def __init__(
        self,
        control: QWidget | None,
        read: Callable[[], Any],
        write: Callable[[Any], Any],
        choices: Callable[[], Sequence[Any]],
    ) -> None:
        self.control, self._read, self._write, self._choices = control, read, write, choices
        self.first = read()

    def _words(self, value: Any) -> set[str]:
        return set(map(_word, value if isinstance(value, list) and isinstance(self.first, list) else [value]))

    def offers(self, value: Any) -> bool:
        return self._words(value) <= set(map(_word, self._choices()))

    def holds(self, value: Any) -> bool:
        return self._words(value) == self._words(self._read())

    def check(self, value: Any) -> None:
        words = list(map(_word, self._choices()))
        for word in sorted(self._words(value) - set(words)):
            raise InputError(f"'{word}' is not on offer here. {suggestion(word, words)}")

    def choose(self, value: Any) -> None:
        """As if a person had."""
        if not self.holds(value):
            self.check(value)
            chosen = [choice for choice in self._choices() if _word(choice) in self._words(value)]
            self._write(chosen if isinstance(self.first, list) else chosen[0])


def setting_of(control: Choice | Segments | QCheckBox | QSpinBox) -> Setting:
    if isinstance(control, QCheckBox):
        return Setting(control, control.isChecked, lambda _: control.click(), lambda: (True, False))
    if isinstance(control, QSpinBox):
        return Setting(
            control, control.value, control.setValue, lambda: range(control.minimum(), control.maximum() + 1)
        )
    return Setting(control, lambda: control.value, control.pick, lambda: control.offered)
