"""Calibrates a scene with white and dark references, and offers those that lie beside it."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QComboBox, QWidget

from algorithms.errors import explained
from app.engine.preparation.preparing import kept_rois, prepared
from app.engine.preparation.typed_overrides import parse_reflectance
from app.formats.cubes.frames import SHADES, is_frame, own_frame
from app.formats.cubes.opening import SCENE_PATTERNS
from app.formats.paths import anchored
from app.formats.spectra.opening import SPECTRA_PATTERNS
from app.gui.analysis import AnalysisController
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.scene_editing import SceneEditor
from app.gui.base.session import Session
from app.model.notice import Remedy
from app.model.overrides import NONE, OWN, DrawnMask
from app.model.recipe_contents import KeptRois
from app.model.scene import Scene
from widgets.parts.controls import fill, select
from widgets.views.preparation.calibration_dialog import CalibrationDialog

HELD, ROI = "held:", "roi:"


class CalibrationController(QObject):
    def __init__(
        self, session: Session, window: QWidget, editor: SceneEditor, analysis: AnalysisController, commands: Commands
    ) -> None:
        super().__init__(session)
        self._session, self._window, self._editor = session, window, editor
        self._offered: set[str] = set()
        session.scene_changed.connect(self._offer)
        analysis.remedy_wanted.connect(self._remedy)
        commands.add(
            "Scene",
            Command("calibrate", "&Calibrate with white and dark…", self._ask, icon="contrast-box",
                    enabled=lambda: session.scene),
            Command("empirical_line", "Calibrate with &panels (empirical line)",
                    lambda: analysis.forms.turn_to("empirical-line"), enabled=lambda: session.scene),
            Command("band_math", "Band mat&h and indices", lambda: analysis.forms.turn_to("band-math"),
                    enabled=lambda: session.scene),
        )  # fmt: skip

    def _offer(self) -> None:
        scene = self._session.scene
        if scene is None or scene.id in self._offered:
            return
        for remedy in (each.remedy for each in scene.notices if each.remedy and each.remedy.action == "calibrate"):
            self._offered.add(scene.id)
            text = "The camera's reference frames are beside this capture."
            self._session.said.emit(text, (remedy.caption, partial(self._remedy, remedy)))

    def _remedy(self, remedy: Remedy) -> None:
        if remedy.action == "calibrate" and (scene := self._session.scene):
            self._editor.change("Calibrate", **{shade: OWN for shade in SHADES if own_frame(scene, shade)})

    def _ask(self) -> None:
        scene, rois = self._session.scene, {f"{ROI}{roi.id}": roi for roi in self._session.rois}
        assert scene is not None
        dialog, given = CalibrationDialog(self._window), scene.overrides
        for shade, box in zip(SHADES, (dialog.white, dialog.dark), strict=True):
            own, held = own_frame(scene, shade), getattr(given, shade)
            label = f"{own.name} (beside it)" if own and is_frame(own) else "Its own"
            options = {NONE: "None"} | ({OWN: label} if own or held == OWN else {})
            if isinstance(held, KeptRois):
                options[HELD], held = f"The panel {held.rois[0].name}, as it was", HELD
            elif held not in (None, NONE, OWN):
                options[held] = Path(held).name
            panels = {key: f"The panel in ROI {roi.name}" for key, roi in rois.items() if shade == "white"}
            fill(box, options | panels)
            chosen = [key for key, roi in rois.items() if shade == "white" and roi.id in self._session.selected_rois]
            select(box, held or (OWN if own else next(iter(chosen), NONE)))
        dialog.reflectance.setText("" if given.white_reflectance is None else str(given.white_reflectance))
        dialog.white.currentIndexChanged.connect(lambda: dialog.offer_masking(dialog.white.currentData() in rois))
        dialog.offer_masking(dialog.white.currentData() in rois)
        for button, box in ((dialog.browse_white, dialog.white), (dialog.browse_dark, dialog.dark)):
            button.clicked.connect(lambda _=False, box=box: self._browse(dialog, box))
        dialog.browse_spectrum.clicked.connect(
            lambda: dialogs.ask_file(
                dialog, "The white's spectrum", {"Spectra": SPECTRA_PATTERNS}, dialog.reflectance.setText
            )
        )

        def apply() -> None:
            white, dark, text = dialog.white.currentData(), dialog.dark.currentData(), dialog.reflectance.text()
            masks = given.masks
            if roi := rois.get(white):
                white = kept_rois(scene, roi.name, roi.mask)
                is_all = scene.kept is not None and not np.any(scene.kept & ~roi.mask)
                masks = (
                    (*(masks or ()), DrawnMask(white, keeps=False))
                    if dialog.mask_panel.isChecked() and not is_all
                    else masks
                )
            is_off = white == NONE
            wanted = replace(
                given,
                white=None if is_off else given.white if white == HELD else white,
                dark=None if is_off and dark == NONE else dark,
                white_reflectance=None if is_off else parse_reflectance(text),
                masks=masks,
            )

            def change(scene: Scene) -> Scene:
                return prepared(scene, wanted.with_files(anchored))

            self._editor.apply("Calibrate", change, dialog.accept, lambda error: dialog.say(explained(error)))

        dialog.apply.clicked.connect(apply)
        dialog.rejected.connect(self._editor.runner.cancel)
        dialogs.show(dialog)

    def _browse(self, dialog: CalibrationDialog, box: QComboBox) -> None:
        def take(location: str) -> None:
            box.addItem(Path(location).name, location)
            select(box, location)

        dialogs.ask_file(dialog, "The reference frame", {"Cubes": SCENE_PATTERNS}, take)
