"""Saves a spectral library on a sensor's bands."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QComboBox, QWidget

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.engine.library_resampling import open_sensor, resampled
from app.formats.cubes.opening import SCENE_PATTERNS
from app.formats.spectra.opening import SPECTRA_PATTERNS, open_spectra
from app.formats.spectra.saving import SAVED_KINDS, save_spectra
from app.gui.base import dialogs
from app.gui.base.questions import settle_spectra
from app.gui.base.saved_files import announce_saved
from app.gui.base.session import Session
from app.model.bands import drawing_order, for_drawing
from app.model.notice import Notice, texts_of
from app.model.sensor_bands import sensors
from app.model.spectra import Spectra
from widgets.parts.controls import fill, quietly, select
from widgets.views.materials.resampling_dialog import ResamplingDialog

OPEN_SCENE = ""


class ResamplingController(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._resampler, self._asker, self._saver = session.runner(), session.runner(), session.runner()
        self._pair: tuple[Spectra, Spectra] | None = None
        """The library as it was read, and as it will be saved."""

    def show(self, parent: QWidget, libraries: Sequence[str]) -> None:
        """Start with the first of `libraries`, on the open scene's bands if it has wavelengths."""
        self._dialog = dialog = ResamplingDialog(parent)
        scene = self._session.scene
        own = {OPEN_SCENE: f"The open scene, {scene.name}"} if scene and scene.wavelengths_nm is not None else {}
        fill(dialog.library, {path: Path(path).name for path in libraries})
        fill(dialog.sensor, own | {key: sensor.title for key, sensor in sensors().items()})
        for box in (dialog.library, dialog.sensor):
            box.currentIndexChanged.connect(self._resample)
        dialog.spectrum.currentIndexChanged.connect(self._preview)
        dialog.find_library.clicked.connect(self._find_library)
        dialog.find_sensor.clicked.connect(self._find_sensor)
        dialog.save.clicked.connect(self._save)
        for runner in (self._resampler, self._asker):
            dialog.finished.connect(runner.cancel)
        dialogs.show(dialog)
        self._pair = None
        self._resample()

    def _find_library(self) -> None:
        take = partial(self._choose_file, self._dialog.library)
        settle = partial(settle_spectra, self._asker, self._dialog, then=take)
        dialogs.ask_file(self._dialog, "Choose a library", {"Spectra": SPECTRA_PATTERNS}, settle)

    def _find_sensor(self) -> None:
        kinds = {"Scenes and spectra": f"{SCENE_PATTERNS} {SPECTRA_PATTERNS}"}
        dialogs.ask_file(self._dialog, "Take the bands of", kinds, partial(self._choose_file, self._dialog.sensor))

    def _choose_file(self, box: QComboBox, location: str) -> None:
        with quietly(box):
            if box.findData(location) < 0:
                box.addItem(Path(location).name, location)
            select(box, location)
        self._resample()

    def _resample(self) -> None:
        dialog, scene, earlier = self._dialog, self._session.scene, self._pair
        location, target = dialog.library.currentData(), dialog.sensor.currentData()
        self._pair = None
        dialog.save.setEnabled(False)
        dialog.find_library.setText("Another library…" if location else "Choose a library…")
        if location is None:
            return

        def work() -> tuple[Spectra, Spectra]:
            library = earlier[0] if earlier and earlier[0].source.location == location else open_spectra(location)
            return library, resampled(library, scene if scene and target == OPEN_SCENE else open_sensor(target))

        dialog.message.setText("Resampling…")
        self._resampler.start(work, self._take, on_error=self._explain)

    def _take(self, pair: tuple[Spectra, Spectra]) -> None:
        self._pair, dialog, (library, made) = pair, self._dialog, pair
        count = f"{len(made.names):,} spectra" if made.names[1:] else "One spectrum"
        summary = f"{count}, from {library.bands:,} bands to {made.bands:,}."
        dialog.message.setText(" ".join([summary, *texts_of(made.notices)]))
        fill(dialog.spectrum, dict(enumerate(made.names)))
        dialog.save.setEnabled(True)
        dialog.body.set_filled(True)
        self._preview()

    def _preview(self) -> None:
        if self._pair:
            self._dialog.show_curves(*(_curve(each, self._dialog.spectrum.currentIndex()) for each in self._pair))

    def _explain(self, error: Exception) -> None:
        self._dialog.message.setText(str(error) if isinstance(error, InputError) else "")
        self._dialog.body.set_filled(False)
        if not isinstance(error, InputError):
            self._resampler.report(error)

    def _save(self) -> None:
        assert self._pair is not None
        session, dialog, made = self._session, self._dialog, self._pair[1]
        sensor = (
            session.scene.name if session.scene and not dialog.sensor.currentData() else dialog.sensor.currentText()
        )
        name = f"{Path(dialog.library.currentText()).stem} for {Path(sensor).stem}".replace(".", "-")

        def save(path: str) -> None:
            def announce(kept: list[Notice]) -> None:
                announce_saved(session, path, [*made.notices, *kept])

            inputs = session.input_files
            self._saver.start(lambda: save_spectra(Path(path), made, inputs), announce, interrupt=False)
            dialog.accept()

        dialogs.ask_save_file(dialog, "Save the resampled library", SAVED_KINDS, name, save, session.scene)


def _curve(spectra: Spectra, at: int) -> tuple[Floats, Floats]:
    assert spectra.wavelengths_nm is not None
    order = drawing_order(spectra.as_scene())
    return for_drawing(spectra.wavelengths_nm, order), for_drawing(spectra.values[at], order)
