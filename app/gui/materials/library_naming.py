"""Names materials from a spectral library."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, QSettings
from PySide6.QtWidgets import QWidget

from algorithms.arrays import Floats, unit_length
from algorithms.errors import InputError
from algorithms.spectra.continuum import continuum_removed
from app.engine.inputs.base import Given
from app.engine.inputs.library_scale import on_scale_of
from app.formats.paths import split_part
from app.formats.spectra.opening import SPECTRA_PATTERNS, open_spectra
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.questions import settle_spectra
from app.gui.base.session import Session
from app.gui.materials.endmember_list import EndmembersController
from app.gui.rois import RoiListController
from app.model.bands import band_axis, drawing_order, for_drawing
from app.model.endmembers import EndmemberSet
from app.model.notice import texts_of
from app.model.scene import Source
from app.model.spectra import Spectra
from app.tools.spectra import ALL_BANDS, Match, Namer, Ranked
from widgets.parts.controls import action_button, fill, select
from widgets.parts.spectra.traces_item import Trace
from widgets.views.materials.endmembers_panel import EndmembersPanel
from widgets.views.materials.library_dialog import LibraryDialog

if TYPE_CHECKING:
    from app.gui.materials.library_resampling import ResamplingController

MOST_LIBRARIES = 8


class NamingController(QObject):
    def __init__(
        self,
        session: Session,
        panel: EndmembersPanel,
        endmembers: EndmembersController,
        rois: RoiListController,
        commands: Commands,
    ) -> None:
        super().__init__(session)
        self._session, self._window, self._endmembers, self._rois = session, panel, endmembers, rois
        self._loader, self._ranker = session.runner(), session.runner()
        self._dialog: LibraryDialog | None = None
        self._library: Spectra | None = None
        self._namer: Namer | None = None
        self._targets: dict[int | str, tuple[str, str, Floats]] = {}
        self._ranked: Ranked | None = None
        self._listed: list[Match] = []
        tip = "Name the materials from a spectral library"
        action, _ = commands.add(
            "Materials",
            Command(
                "name", "Name from a li&brary…", self.show, "Ctrl+B", "book-search-outline", tip, lambda: session.scene
            ),
            Command("resample_library", "R&esample a library to a sensor…", lambda: self._resample(panel.window())),
        )
        panel.buttons.insertWidget(panel.buttons.count() - 1, action_button(action))
        for signal in (session.changed, rois.measured_changed):
            signal.connect(self._list_targets)

    @property
    def dialog(self) -> LibraryDialog:
        if self._dialog is None:
            self._dialog = self._make_dialog(self._window.window())
        return self._dialog

    def show(self) -> None:
        self.dialog.show()
        self.dialog.raise_()
        self._list_targets()
        for member in self._endmembers.selected[:1]:
            select(self.dialog.target, member.id)
        if self._library is None and not self._loader.busy and (remembered := self._list_libraries()):
            self.load(remembered[0])

    def load(self, location: str) -> None:
        def take(library: Spectra) -> None:
            self._library, self._namer = library, None
            QSettings().setValue(
                "libraries", list(dict.fromkeys([library.source.location, *_remembered()]))[:MOST_LIBRARIES]
            )
            self._list_libraries()
            self.dialog.count.setText(f"{len(library.names):,} spectra")
            self._rank()

        self.dialog.message.setText("Reading the library…")
        self._loader.start(lambda: open_spectra(location), take, on_error=self._explain)
        self.show()

    @cached_property
    def _resampling(self) -> "ResamplingController":
        from app.gui.materials.library_resampling import ResamplingController  # the launch need not wait for it

        return ResamplingController(self._session)

    def _resample(self, parent: QWidget) -> None:
        self._resampling.show(parent, _still_there())

    def _list_libraries(self) -> list[str]:
        paths, box = _still_there(), self.dialog.library
        fill(box, {path: Path(path).name for path in paths})
        box.setCurrentIndex(0)
        box.setVisible(bool(paths))
        return paths

    def _make_dialog(self, parent: QWidget) -> LibraryDialog:
        dialog = LibraryDialog(parent)
        dialog.load.clicked.connect(
            lambda: dialogs.ask_file(
                dialog,
                "Load a library",
                {"Spectra": SPECTRA_PATTERNS},
                lambda path: settle_spectra(self._loader, dialog, path, self.load),
            )
        )
        for signal in (
            dialog.target.currentIndexChanged,
            dialog.ranking.currentIndexChanged,
            dialog.band_range.editingFinished,
            dialog.every_sample.toggled,
        ):
            signal.connect(self._rank)
        dialog.library.activated.connect(lambda: self.load(dialog.library.currentData()))
        dialog.search.textChanged.connect(self._filter)
        dialog.table.selectionModel().currentRowChanged.connect(self._overlay)
        dialog.take_name.clicked.connect(self._take_name)
        dialog.add.clicked.connect(self._add)
        dialog.resample.clicked.connect(lambda: self._resample(dialog))
        return dialog

    def _list_targets(self) -> None:
        if self._dialog is None or not self._dialog.isVisible():
            return
        session, earlier = self._session, self._targets.get(self._dialog.target.currentData())
        members = (
            session.result.as_shown(session.result.endmembers) if session.result and session.result.endmembers else None
        )
        self._targets = {each.id: (each.name, each.colour, each.spectrum) for each in members or ()}
        self._targets |= {
            each.roi.id: (f"Mean of {each.roi.name}", each.roi.colour, each.spectra.mean)
            for each in self._rois.measured
            if each.spectra
        }
        if not self._targets and session.scene and session.overview:
            self._targets["mean"] = (
                "Mean of the scene",
                "#888888",
                session.scene.on_all_bands(session.overview.axes.mean),
            )
        fill(self._dialog.target, {key: target[0] for key, target in self._targets.items()})
        now = self._targets.get(self._dialog.target.currentData())
        if earlier and now and earlier[2] is now[2] and self._namer and self._namer.scene is session.scene:
            self._overlay()
        else:
            self._rank()

    def _rank(self) -> None:
        dialog, scene, library, namer = self.dialog, self._session.scene, self._library, self._namer
        target, by, band_range = (
            self._targets.get(dialog.target.currentData()),
            dialog.ranking.currentData(),
            dialog.band_range.text(),
        )
        self._ranker.cancel()
        self._show_matches(None)
        gather = not dialog.every_sample.isChecked()
        if library and target is None:
            dialog.message.setText("To match this library, open a scene, and find its materials or click a pixel.")
        if scene is None or library is None or target is None:
            return

        def rank() -> tuple[Namer, Ranked]:
            ready = namer if namer and namer.scene is scene else Namer(library, scene)
            return ready, ready.rank(target[2], by, band_range, gather=gather)

        def take(ranked: tuple[Namer, Ranked]) -> None:
            self._namer = ranked[0]
            dialog.message.setText(" ".join(texts_of((*ranked[1].notices, *library.notices))))
            self._show_matches(ranked[1])

        dialog.message.setText("Matching…")
        self._ranker.start(rank, take, on_error=self._explain)

    def _show_matches(self, ranked: Ranked | None) -> None:
        self._ranked = ranked
        self.dialog.band_range.setPlaceholderText(f"Auto: {ranked.band_range}" if ranked else "Auto")
        self.dialog.body.set_filled(self._library is not None)
        self._filter()

    def _filter(self) -> None:
        words = self.dialog.search.text().casefold().split()
        matches, gathered = self._ranked.matches if self._ranked else [], not self.dialog.every_sample.isChecked()
        self._listed = [
            match for match in matches if all(word in f"{match.title} {match.name}".casefold() for word in words)
        ]
        self.dialog.table.show_rows(
            ("Library spectrum", "Angle", "Fit"),
            [(_caption(each, gathered), f"{each.angle:.3f}", f"{each.fit:.3f}") for each in self._listed],
        )
        self.dialog.table.selectRow(0)
        self._overlay()

    @property
    def _chosen(self) -> Match | None:
        at = self.dialog.table.currentIndex().row()
        return self._listed[at] if 0 <= at < len(self._listed) else None

    def _overlay(self) -> None:
        dialog, match, namer = self.dialog, self._chosen, self._namer
        target = self._targets.get(dialog.target.currentData())
        dialog.add.setEnabled(match is not None and not match.parts)
        dialog.take_name.setEnabled(match is not None and dialog.target.currentData() != "mean")
        if match is None or namer is None or target is None or self._ranked is None:
            dialog.plot.show_curves(np.empty(0), "", "", [])
            return
        scene, pair = namer.scene, np.array([target[2], match.spectrum])
        shared = np.intersect1d(np.flatnonzero(np.isfinite(pair).all(axis=0)), self._ranked.bands)
        (axis, label), order, by_fit = band_axis(scene), drawing_order(scene), _compares_features(self._ranked)
        shaped = (
            continuum_removed(pair[:, shared], axis[shared])
            if by_fit
            else unit_length(pair[:, shared]) * len(shared) ** 0.5
        )
        ours, theirs = for_drawing(scene.on_all_bands(shaped, shared), order)
        traces = [Trace("target", target[0], ours, target[1], 2.2), Trace("library", match.title, theirs, width=1.3)]
        dialog.plot.show_curves(
            for_drawing(axis, order), label, "Continuum removed" if by_fit else "Normalised", traces
        )

    def _take_name(self) -> None:
        match, key = self._chosen, self.dialog.target.currentData()
        if match:
            (self._endmembers.rename if isinstance(key, int) else self._rois.rename)(key, match.material)

    def _add(self) -> None:
        match, namer = self._chosen, self._namer
        if match and namer:
            alone = Given(EndmemberSet.of(match.spectrum[None]), Source(match.title), is_foreign=True)
            scaled = on_scale_of(namer.scene, alone)
            self.dialog.message.setText(" ".join(texts_of(scaled.notices)))
            self._endmembers.add(match.material, scaled.value.spectra[0])

    def _explain(self, error: Exception) -> None:
        self.dialog.message.setText(str(error) if isinstance(error, InputError) else "")
        if not isinstance(error, InputError):
            self._ranker.report(error)


def _remembered() -> list[str]:
    """Settings from before there was a list name just one."""
    stored, last = QSettings().value("libraries", [], list), str(QSettings().value("library", ""))
    return [str(path) for path in stored] if isinstance(stored, list) and stored else [last] * bool(last)


def _still_there() -> list[str]:
    """Of the libraries that have been used, the last first."""
    return [path for path in _remembered() if Path(split_part(path)[0]).exists()]


def _caption(match: Match, gathered: bool) -> str:
    return f"{match.material} (best of {match.samples})" if gathered and match.samples > 1 else match.title


def _compares_features(ranked: Ranked) -> bool:
    return ranked.by == "fit" or (ranked.by == "mixture" and ranked.band_range != ALL_BANDS)
