"""Drives the real window with the mouse and keyboard."""

import time

from PySide6 import __version_info__
from PySide6.QtCore import QEventLoop, QPointF, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QFileDialog, QLineEdit, QMessageBox, QTabBar

from tests.support.picking import Picking
from tests.support.projects import plain
from tests.support.reporting import Reporting

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier


def wait(seconds):
    """Runs the event loop, and unlike QTest.qWait lets the workers have the interpreter meanwhile."""
    loop = QEventLoop()
    QTimer.singleShot(round(seconds * 1000), loop.quit)
    loop.exec()


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        wait(0.005)


class Panels:
    """Every panel of a window by one short name. Asking for one builds it, as showing it would."""

    def __init__(self, window):
        self._window, self._workbench = window, window.workbench

    def __getattr__(self, name):
        workbench, session = self._workbench, self._window.session
        if name in ("scatter", "spectra", "planes", "roi_table", "profile", "details", "evidence", "convergence"):
            is_new, view = name not in vars(workbench.sides), getattr(workbench.sides, name).view
            if is_new and not session.searching:
                wait_until(lambda: not session.busy)
            return view
        if name in ("teach", "check"):
            assert getattr(workbench, f"{name}ing")
            return self._window.views.steps[name]
        if name in ("opening", "reporting"):
            return getattr(self._window.steps, name)
        if name in ("analysis", "tasks", "count", "dates"):
            return getattr(workbench, name.replace("analysis", "find_panel"))
        return getattr(self._window.views, name)


class Analyst(Picking, Reporting):
    def __init__(self, window):
        self.window, self.views, self.session = window, Panels(window), window.session
        self.errors = []
        self.session.failed.connect(self.errors.append)

    def settle(self):
        pause = self.window.workbench.lesson_mapper.pause
        wait(0.01)
        wait_until(lambda: not (self.session.busy or self.window.workbench.analysis.under_way or pause.isActive()))
        wait(0.04)

    def reveal(self, widget):
        """Clicks the step, tab or button that brings a widget into sight."""
        wait(0)
        views = self.views
        for title, panel in list(views.sides.panels.items()):
            if panel.isHidden() and panel.isAncestorOf(widget):
                self.click(views.sides.buttons[title])
                wait(0)
        for step, panel in list(views.steps.items()):
            if step.startswith("step_") and panel.isHidden() and panel.isAncestorOf(widget):
                self.command(step)
                wait(0)
        for title, dock in views.docks.items():
            if dock.isAncestorOf(widget) and dock.isHidden():
                self.click_in_menu(self.window.commands.menu("View"), dock.toggleViewAction())
            if dock.isAncestorOf(widget) and dock.visibleRegion().isEmpty():
                for bar in filter(QTabBar.isVisible, self.window.findChildren(QTabBar)):
                    for at in (at for at in range(bar.count()) if bar.tabText(at) == title):
                        self.click(bar, bar.tabRect(at).center())

    def click(self, widget, position=None, keys=PLAIN):
        self.reveal(widget)
        assert widget.isVisible()
        assert widget.isEnabled()
        QTest.mouseClick(widget, LEFT, keys, widget.rect().center() if position is None else position)

    def command(self, name):
        """Clicks it in the toolbar, or else in its menu."""
        action = self.window.commands[name]
        assert action.isEnabled(), name
        if button := self.window.toolbar.widgetForAction(action):
            self.click(button)
        else:
            self.click_in_menu(action.parent(), action)

    def click_in_menu(self, menu, action):
        menu.popup(self.window.pos())
        if __version_info__ >= (6, 12):
            self.click(menu, menu.actionGeometry(action).center())
        else:  # its menus ignore a click from a mouse that never moved
            menu.setActiveAction(action)
            QTest.keyClick(menu, Qt.Key.Key_Return)

    def click_item(self, tree, item, column=0, keys=PLAIN):
        self.reveal(tree)
        self.click(tree.viewport(), tree.visualRect(tree.indexFromItem(item, column)).center(), keys)

    def choose(self, box, value):
        """Picks from a drop-down list with the keyboard."""
        self.reveal(box)
        wanted = box.findData(value)
        assert wanted >= 0, value
        while box.currentIndex() != wanted:
            QTest.keyClick(box, Qt.Key.Key_Down if box.currentIndex() < wanted else Qt.Key.Key_Up)

    def type_into(self, editor, text):
        editor.setFocus()
        editor.selectAll()
        QTest.keyClicks(editor, text)

    def rename(self, listing, row, name):
        self.reveal(listing)
        place = listing.visualRect(listing.indexFromItem(listing.topLevelItem(row))).center()
        self.click(listing.viewport(), place)
        QTest.mouseDClick(listing.viewport(), LEFT, PLAIN, place)
        editor = [editor for editor in listing.findChildren(QLineEdit) if editor.isVisible()][-1]
        editor.setText(name)
        QTest.keyClick(editor, Qt.Key.Key_Return)
        self.settle()

    def dialog(self, kind=QDialog):
        def shown():
            return [dialog for dialog in self.window.findChildren(kind) if dialog.isVisible()]

        wait_until(shown, 20)
        return shown()[-1]

    def press(self, dialog, caption):
        buttons = [button for button in dialog.findChildren(QAbstractButton) if button.isVisible()]
        (button,) = [button for button in buttons if button.text().replace("&", "") == caption]
        self.click(button)

    def give_file(self, path):
        name = self.dialog(QFileDialog).findChild(QLineEdit, "fileNameEdit")
        name.setText(str(path))
        # The file dialog's own complaints are modal, and would wait for ever.
        complained = QTimer(interval=200)
        complained.timeout.connect(self._dismiss_complaint)
        complained.start()
        QTest.keyClick(name, Qt.Key.Key_Return)
        complained.stop()
        self.settle()

    def _dismiss_complaint(self):
        if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
            self.errors.append(box.text())
            box.reject()

    def open(self, path):
        self.command("open")
        self.give_file(path)

    def run(self, tool=None, **settings):
        """Runs that method, or else the chosen one, without watching."""
        if tool:
            self.pick(tool)
            self.views.analysis.forms[tool].set_values(settings)
        self.click(self.views.analysis.run)
        QTest.mouseClick(self.views.analysis.skip, LEFT)  # which does nothing if the run is already over
        self.settle()
        assert self.errors == []
        return self.session.result

    def export(self, folder, raster_format="envi"):
        self.command("export")
        dialog = self.dialog()
        self.type_into(dialog.folder, str(folder))
        self.choose(dialog.raster_format, raster_format)
        self.press(dialog, "Export")
        self.settle()

    def check_saved_whole(self, folder, later):
        self.command("save")
        self.give_file(folder / "work")
        later.open(folder / "work.endmix")
        later.settle()
        assert plain(later.session.project) == plain(self.session.project)
        assert self.errors == later.errors == []

    def point(self, canvas, x, y):
        """Where a point of a canvas's own coordinates is in its viewport."""
        self.reveal(canvas)
        return canvas.mapFromScene(canvas.view_box.mapViewToScene(QPointF(x, y)))

    def drag(self, canvas, points, keys=PLAIN):
        """Through points in the canvas's own coordinates. Returns those that the mouse's whole pixels landed on."""
        places = [self.point(canvas, *point) for point in points]
        landed = [canvas.point_at(QPointF(place)).toTuple() for place in places]
        self.drag_on(canvas.viewport(), places, keys)
        return landed

    def drag_on(self, widget, places, keys=PLAIN):
        self.reveal(widget)
        QTest.mousePress(widget, LEFT, keys, places[0])
        for place in places[1:]:
            wait(0.015)
            QTest.mouseMove(widget, place)
        QTest.mouseRelease(widget, LEFT, keys, places[-1])
        self.settle()

    def draw(self, tool, points, keys=PLAIN):
        self.command(f"tool_{tool}")
        return self.drag(self.views.image.canvas, points, keys)

    def click_pixel(self, row, col, keys=PLAIN):
        canvas = self.views.image.canvas
        self.click(canvas.viewport(), self.point(canvas, col + 0.5, row + 0.5), keys)
        self.settle()
