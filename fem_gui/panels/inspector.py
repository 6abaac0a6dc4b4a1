"""The inspector: it edits whatever is selected, in place."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFrame, QScrollArea, QWidget

from fem_gui.document.computed import Computed
from fem_gui.panels.entry_page import EntryPage
from fem_gui.panels.group_pages import ConditionPage, RegionPage
from fem_gui.panels.page import Page
from fem_gui.panels.shape_page import ShapePage
from fem_gui.panels.step_pages import STEP_PAGES
from fem_gui.panels.welcome_page import WelcomePage
from fem_gui.widgets.fields import Field
from fem_gui.widgets.theme import OnThemeChange

_PAGES: dict[str, type[Page]] = {
    "boundary": ConditionPage,
    "condition": ConditionPage,
    "region": RegionPage,
    "override": RegionPage,
    **dict.fromkeys(["output", "line", "point_source"], EntryPage),
    "shape": ShapePage,
    # The views explain these themselves. What helps beside them is the choice of mesh and element.
    **dict.fromkeys(["unknown", "cell", "entry", "node", "edge"], STEP_PAGES["Mesh"]),
}


class Inspector(QScrollArea):
    def __init__(self, computed: Computed) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMinimumWidth(290)
        self.setAccessibleName("Inspector")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._computed, self._document = computed, computed.document
        self.page: Page | None = None
        computed.changed.connect(self._refresh)
        self._document.selection_changed.connect(self._refresh)
        self._document.about_to_select.connect(self.commit)
        self._document.opened.connect(self._drop_page)
        OnThemeChange(self, self._refresh)

    def commit(self) -> None:
        """Take in what is being typed, as before a solve or a save."""
        for field in self.page.findChildren(Field) if self.page else []:
            field.commit()

    def _page_kind(self) -> type[Page]:
        selection, named = self._document.selection, self._computed.named(self._document.selection.kind)
        if not selection.items:
            return WelcomePage
        if selection.kind == "step":
            return STEP_PAGES[selection.items[0]]
        if selection.kind in ("boundary", "region") and not (named and named.groups.keys() >= set(selection.items)):
            return WelcomePage
        return _PAGES.get(selection.kind, WelcomePage)

    def _refresh(self) -> None:
        if not self._document.is_open:
            return
        page, kind = self.page, self._page_kind()
        is_general = kind not in (ConditionPage, RegionPage, EntryPage)
        is_same_subject = (
            page is not None and type(page) is kind and (is_general or page.selection == self._document.selection)
        )
        if page is None or not is_same_subject or page.structure() != page.built_for:
            focused = QApplication.focusWidget()
            name = focused.accessibleName() if is_same_subject and focused and self.isAncestorOf(focused) else None
            self._drop_page()
            page = self.page = kind(self._computed)
            page.value_wanted.connect(self._offer_first_field)
            self.setWidget(page)
            page.show()
            for widget in page.findChildren(QWidget):
                if widget.accessibleName() == name:
                    widget.setFocus()
        page.refresh()

    def _offer_first_field(self) -> None:
        field = self.page and self.page.findChild(Field)
        if field and field.text():
            field.setFocus()
            field.selectAll()

    def _drop_page(self) -> None:
        if self.page:
            for field in self.page.findChildren(Field):
                field.blockSignals(True)
            # Later, because one of its own controls may be what is calling.
            self.takeWidget().deleteLater()
            self.page = None
