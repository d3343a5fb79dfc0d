"""Which of a scene's bands are used, and whether they are smoothed."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from algorithms.arrays import Mask
from algorithms.errors import explained
from app.engine.band_ranges import parse_ranges
from app.engine.preparation.poor_bands import poor_bands
from app.engine.preparation.preparing import prepared
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.scene_editing import SceneEditor
from app.gui.base.session import Session
from app.model.bands import band_axis, describe_bands, ranges_text
from app.model.overridden_scene import with_bands_marked
from app.model.scene import Scene
from widgets.views.preparation.bands_dialog import BandsDialog


class BandsController(QObject):
    def __init__(
        self, session: Session, window: QWidget, editor: SceneEditor, in_range: Callable[[], Mask], commands: Commands
    ) -> None:
        """`in_range` gives the bands that the spectral plot is zoomed to."""
        super().__init__(session)
        self._session, self._window, self._editor, self._in_range = session, window, editor, in_range
        commands.add(
            "Scene",
            Command("band_range", "B&and range and smoothing…", self._ask, enabled=lambda: session.scene),
            Command("poor_bands", "Mark &noisy and water-vapour bands", self._mark_poor, enabled=lambda: session.scene),
        )

    def _ask(self) -> None:
        scene = self._session.scene
        assert scene is not None
        axis, unit = band_axis(scene)[0], "as band numbers" if scene.wavelengths_nm is None else "nm"
        shown = axis[in_range] if len(in_range := self._in_range()) == scene.bands else axis
        dialog = BandsDialog(
            self._window,
            f"{axis.min():.0f} to {axis.max():.0f}, in {unit.removeprefix('as ')}",
            ranges_text(scene.overrides.band_range or ()),
            f"{shown.min() // 1:.0f}-{-(-shown.max() // 1):.0f}" if 1 < len(shown) < scene.bands else "",
            scene.overrides.smoothing or 0,
        )

        def apply() -> None:
            text, smoothing = dialog.range.text(), dialog.smoothing.currentData() or None

            def change(scene: Scene) -> Scene:
                ranges = tuple(parse_ranges(text)) or None
                return prepared(scene, replace(scene.overrides, band_range=ranges, smoothing=smoothing))

            self._editor.apply("Choose the bands", change, dialog.accept, lambda error: dialog.say(explained(error)))

        dialog.apply.clicked.connect(apply)
        dialog.rejected.connect(self._editor.runner.cancel)
        dialogs.show(dialog)

    def _mark_poor(self) -> None:
        session, scene = self._session, self._session.scene
        assert scene is not None

        def find() -> Scene:
            return with_bands_marked(scene, poor_bands(scene))

        def take(changed: Scene) -> None:
            if marked := changed.bad_bands - scene.bad_bands:
                session.commit("Mark noisy and water-vapour bands", session.project.with_scene(changed))
                session.say_with_undo(
                    f"Marked as noisy, or within water vapour's absorptions: {describe_bands(marked)}."
                )
            else:
                session.said.emit("No good band is noisy, or lies where water vapour absorbs.", None)

        self._editor.runner.start(find, take)
