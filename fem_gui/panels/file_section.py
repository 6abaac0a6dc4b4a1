"""The part of the inspector that says what a project's file holds, and lets another take its place."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from fem_engine.project.sources import SOURCE_SUFFIXES, is_missing, with_file_replaced
from fem_gui.document.document import Document
from fem_gui.panels.page import Page
from fem_gui.widgets.controls import button
from fem_gui.widgets.dialogs import ask_what_to_open
from fem_gui.widgets.texts import cells_text


def replace_file(parent: QWidget, document: Document, old: Path) -> None:
    folder = document.suggested_path().parent if is_missing(old.parent) else old.parent
    if new := ask_what_to_open(parent, f"Find {old.name}", folder, "Meshes and CAD files", SOURCE_SUFFIXES):
        document.edit(with_file_replaced(document.project, old, new), "choose another file")


def add_file_button(page: Page, file: Path) -> None:
    tip = f"Keep the conditions, and read another file in place of {file}"
    page.add(
        button("Replace file…", tip, lambda: replace_file(page.window(), page.document, file), "folder-open-outline")
    )


def add_mesh_file(page: Page, file: Path) -> None:
    def found() -> str:
        if not (model := page.computed.has_current_model and page.computed.model):
            return ""
        mesh = model.mesh
        patches = sum(name.removeprefix("patch").isdigit() and not name.isdigit() for name in mesh.boundaries)
        groups = f"Regions: {len(mesh.regions):,}. Boundaries: {len(mesh.boundaries) - patches:,} named"
        groups += f", and {patches:,} {'patch' if patches == 1 else 'patches'} for the rest." if patches else "."
        stored = ["It holds results, which the Solution view shows."] * bool(mesh.fields)
        return "\n\n".join([f"{mesh.findings[0]} {cells_text(mesh)}. {groups}", *mesh.findings[1:], *stored])

    page.add_heading(file.name)
    page.add_text(found)
    page.add_errors(lambda: [("mesh", "file")])
    tip = "Join the cells wherever two nodes lie in the same place. This closes cracks and contacts too"
    page.add_switch("Merge coincident nodes", tip, ("mesh", "merge"), True)
    add_file_button(page, file)
