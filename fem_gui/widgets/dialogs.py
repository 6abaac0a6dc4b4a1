"""The few dialogs: choosing a file, and saying why one cannot be used."""

from collections.abc import Iterable, Mapping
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


def ask_what_to_open(parent: QWidget, title: str, folder: Path, kind: str, suffixes: Iterable[str]) -> Path | None:
    patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in suffixes)
    dialog = QFileDialog(parent, title, str(folder), f"{kind} ({patterns});;All files (*)")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.setOption(QFileDialog.Option.HideNameFilterDetails)
    is_accepted = dialog.exec()
    dialog.deleteLater()
    return Path(dialog.selectedFiles()[0]) if is_accepted else None


def ask(parent: QWidget, text: str, buttons: QMessageBox.StandardButton, accepting: str = "") -> int:
    """`accepting` replaces the text of the Open button."""
    box = QMessageBox(QMessageBox.Icon.Warning, "Hatfield", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    if accepting:
        box.button(_Button.Open).setText(accepting)
    answer = box.exec()
    box.deleteLater()
    return answer


def complain(parent: QWidget, text: str) -> None:
    ask(parent, text, _Button.Ok)
