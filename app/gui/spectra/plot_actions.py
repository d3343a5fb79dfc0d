"""What the analyst does with the spectral plot: pins, bad bands, copying and exporting."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtGui import QGuiApplication

from algorithms.errors import InputError
from app.engine.pixel_means import mean_around
from app.formats.delimited_text import Cell, table_text
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.gui.spectra.plot import SpectraController
from app.model.bands import describe_bands
from app.model.overridden_scene import with_bands_marked
from app.model.project import Pin
from widgets.parts.controls import menu_button
from widgets.views.spectra.spectra_view import SpectraView


class SpectraCommands(QObject):
    def __init__(self, session: Session, commands: Commands, plot: Callable[[], SpectraController]) -> None:
        """`plot` builds the plot if it has not yet been shown."""
        super().__init__(session)
        self._session, self._plot = session, plot
        self._actions = commands.add(
            "View",
            Command("pin", "&Pin the clicked pixel", self._pin, "K", "pin-outline", enabled=lambda: session.picked),
            Command("unpin", "&Clear the pins", self._unpin, "Shift+K", enabled=self._pins),
            Command("copy_spectra", "C&opy the spectra as a table", self._copy, "Ctrl+Shift+C",
                    enabled=lambda: session.scene),
            Command("export_spectra", "&Export the spectra…", self._export, enabled=lambda: session.scene),
            submenu="&Spectra",
        )  # fmt: skip

    def add_to(self, view: SpectraView) -> None:
        view.box.marked.connect(self._mark)
        menu = menu_button("dots-vertical", "Pin, copy or export", self._actions)
        view.strip.insertWidget(view.strip.indexOf(view.maximise), menu)

    def _pins(self) -> tuple[Pin, ...]:
        return self._session.project.pins_of(self._session.focus.scene_id)

    def _pin(self) -> None:
        session, scene, pixel = self._session, self._session.scene, self._session.picked
        if scene and pixel:
            mean = mean_around(scene, *pixel, self._plot().view.square.currentData())
            pin = Pin(mean.named("Pin {}, {}".format(*pixel)), session.unused_colour(), scene.id, mean.spectrum)
            session.commit("Pin the spectrum", session.project.with_pin(pin))

    def _unpin(self) -> None:
        self._session.commit("Clear the pins", self._session.project.without(*(pin.id for pin in self._pins())))

    def _mark(self, low: float, high: float) -> None:
        scene, axis = self._session.scene, self._plot().axis[0]
        bands = frozenset(np.flatnonzero((axis >= low) & (axis <= high)).tolist())
        if scene is None or not bands:
            return
        restoring = bands <= scene.bad_bands
        try:
            changed = with_bands_marked(scene, good=bands) if restoring else with_bands_marked(scene, bands)
        except InputError as error:
            self._session.failed.emit(str(error))
            return
        description = f"Mark {describe_bands(bands)} as {'good' if restoring else 'bad'}"
        self._session.commit(description, self._session.project.with_scene(changed))

    def _rows(self) -> list[list[Cell]]:
        axis, label = self._plot().axis
        columns = [(label, axis)]
        for trace in (trace for trace in self._plot().shown if trace.key != "hovered"):
            columns.append((trace.name, trace.values))
            if trace.spread is not None:
                columns.append((f"{trace.name} deviation", trace.spread))
            if trace.envelope is not None:
                columns += zip((f"{trace.name} lowest", f"{trace.name} highest"), trace.envelope, strict=True)
        return [[name for name, _ in columns], *np.column_stack([values for _, values in columns]).tolist()]

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(table_text(self._rows(), "\t"))

    def _export(self) -> None:
        save = self._session.table_saver(self._rows())
        dialogs.ask_save_file(
            self._plot().view.window(), "Export the spectra", {"CSV": "*.csv"}, "spectra.csv", save, self._session.scene
        )
