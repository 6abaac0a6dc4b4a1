"""The few dialogs: choosing a file, and saying why one cannot be used."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

_Button = QMessageBox.StandardButton


def ask_where_to_save(parent: QWidget, title: str, suggested: Path, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` maps each extension to its name. The answer always has one of them."""
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    dialog = QFileDialog(parent, title, str(suggested.with_suffix(next(iter(kinds)))), ";;".join(filters))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(next(iter(kinds)))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(filters[chosen]))
    is_accepted = dialog.exec()
    dialog.deleteLater()
    if not is_accepted:
        return None
    path = Path(dialog.selectedFiles()[0])
    if path.suffix.lower() in kinds:
        return path
    path = path.with_name(f"{path.name}.{dialog.defaultSuffix()}")
    question = f"{path.name} already exists. Replace it?"
    return path if not path.exists() or ask(parent, question, _Button.Yes | _Button.No) == _Button.Yes else None


def ask(parent: QWidget, text: str, buttons: QMessageBox.StandardButton) -> int:
    box = QMessageBox(QMessageBox.Icon.Warning, "Hatfield", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    answer = box.exec()
    box.deleteLater()
    return answer


def complain(parent: QWidget, text: str) -> None:
    ask(parent, text, _Button.Ok)
