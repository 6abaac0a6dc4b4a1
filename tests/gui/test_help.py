"""The manual inside the window."""

from PySide6.QtCore import QPoint
from PySide6.QtGui import QTextCursor
from PySide6.QtTest import QTest

from tests.gui.user import LEFT, coloured_share


def follow(user, words):
    page = user.find("Page")
    page.moveCursor(QTextCursor.MoveOperation.Start)
    assert page.find(words)
    cursor = page.textCursor()
    cursor.setPosition(cursor.selectionStart() + 2)
    QTest.mouseClick(page.viewport(), LEFT, pos=page.cursorRect(cursor).center())
    user.wait()


def top_of(page):
    """The paragraphs in the upper third."""
    return {page.cursorForPosition(QPoint(40, y)).block().text() for y in range(0, page.height() // 3, 5)}


def test_help_opens_at_the_view_and_its_links_and_search_lead_on(user):
    user.press("Help")
    page = user.find("Page")
    assert page.toPlainText().startswith("Tutorial")
    assert coloured_share(user.picture(page)) > 0.02 and not page.horizontalScrollBar().maximum()
    follow(user, "cable.dxf")
    assert user.project.shape[0].path.endswith("cable.dxf")

    user.tab("Matrix")
    user.menu("Help", "Manual")
    assert "Matrix" in top_of(page)
    follow(user, "sines or Chebyshev")
    assert page.toPlainText().startswith("Methods")
    user.press("Previous page")
    assert "Matrix" in top_of(page)

    user.type("Search", "sbatch")
    contents = user.find("Contents")
    assert [contents.item(n).text() for n in range(contents.count()) if not contents.isRowHidden(n)] == ["Clusters"]
    assert page.textCursor().selectedText() == "SBATCH"
