"""Writes the scene as it has been prepared."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.saved_files import announce_saved
from app.gui.base.session import Session
from app.report.export import export_scene

KINDS = {"ENVI": "*.img", "GeoTIFF": "*.tif"}


class SceneExportController(QObject):
    def __init__(self, session: Session, window: QWidget, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._window = session, window
        self._runner = session.runner(shows_progress=True)
        self._runner.ended.connect(commands.refresh)
        tip = "Write the cube with its calibration, masks, band range and smoothing worked in"
        command = Command(
            "export_scene",
            "E&xport the scene…",
            self._ask,
            tip=tip,
            enabled=lambda: session.scene and not self._runner.busy,
        )
        (action,) = commands.add("Scene", command)
        commands.menu("File").insertAction(commands["report"], action)

    def _ask(self) -> None:
        session, scene, inputs = self._session, self._session.scene, self._session.input_files
        assert scene is not None

        def start(path: str) -> None:
            self._runner.start(lambda: export_scene(scene, Path(path), inputs), partial(announce_saved, session, path))

        kinds = dict(reversed(KINDS.items())) if scene.georeference or scene.swath else KINDS
        dialogs.ask_save_file(
            self._window,
            "Export the scene",
            kinds,
            f"{Path(scene.name).stem.replace('.', '_')}_prepared",
            start,
            self._session.scene,
        )
