"""Exports the current result."""

import re
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from app.engine.roi_measures import measure_rois
from app.engine.work import Work
from app.formats.safe_writing import WouldOverwriteError, staged_file
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.model.result import Result
from app.model.scene import Scene
from app.model.validations import with_its_checks
from app.report.export import ExportOptions, export_result
from widgets.views.files.export_dialog import ExportDialog


class ExportController(QObject):
    def __init__(self, session: Session, window: QWidget, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._window = session, window
        self._runner = session.runner(shows_progress=True)
        self._runner.ended.connect(commands.refresh)
        self._commands = commands
        tip = "Export the maps and endmembers"
        commands.add("File", Command("export", "&Export…", self._ask, "Ctrl+E", "export-variant", tip, self._possible))
        tip = "Write a PDF report of the result"
        commands.add(
            "File",
            Command(
                "report", "Write the re&port…", self._report, "Ctrl+P", "file-document-outline", tip, self._possible
            ),
        )

    def _report(self) -> None:
        session, result, scene = self._session, self._session.result, self._session.scene
        assert result is not None and scene is not None
        rois, inputs = session.rois, session.input_files
        beside = session.project.results_of(scene.id)

        def write(path: Path) -> Work[None]:
            from app.report.pdf import write_report

            measured = yield from measure_rois(rois, scene, with_its_checks(result, beside)[0])
            with staged_file(path, inputs=inputs) as staging:
                yield from write_report(staging, result, scene, measured, beside)

        def start(path: str) -> None:
            offer = ("Open it", lambda: dialogs.reveal(path))
            self._runner.start(lambda: write(Path(path)), lambda _: session.said.emit(f"Saved {path}.", offer))
            self._commands.refresh()

        dialogs.ask_save_file(
            self._window, "Write the report", {"PDF": "*.pdf"}, f"{Path(scene.name).stem} report.pdf", start
        )

    def _possible(self) -> bool:
        return self._session.result is not None and not self._runner.busy

    def _ask(self) -> None:
        result, scene = self._session.result, self._session.scene
        if result is None or scene is None:
            return
        chosen, (result, checks) = result, with_its_checks(result, self._session.project.results_of(scene.id))
        parts = [f"the {result.product_key} cube"] * bool(result.product_key)
        parts += [planes.title.lower() for planes in result.planes]
        parts += ["endmembers (CSV and ENVI library)"] * bool(result.endmembers)
        parts += ["tables"] * bool(result.tables or result.curves) + ["its checks"] * bool(checks)
        contents = f"{result.title} of {scene.name}: {', '.join(parts)} and the recipe."
        name = re.sub(r"\W+", "-", f"{Path(scene.name).stem} {result.title}").strip("-").lower()
        dialog = ExportDialog(self._window, contents, dialogs.last_folder() / name)

        def accept() -> None:
            folder = dialogs.last_folder() / Path(dialog.folder.text().strip()).expanduser()
            self._export(
                chosen,
                scene,
                ExportOptions(
                    folder,
                    dialog.raster_format.currentData(),
                    dialog.sheet.isChecked(),
                    other_inputs=tuple(self._session.input_files),
                    report=dialog.report.isChecked(),
                    beside=self._session.project.results_of(scene.id),
                ),
            )

        dialog.accepted.connect(accept)
        dialogs.show(dialog)

    def _export(self, result: Result, scene: Scene, options: ExportOptions) -> None:
        rois = self._session.project.rois_of(scene.id)

        def announce(written: list[Path]) -> None:
            offer = ("Show folder", lambda: dialogs.reveal(options.folder))
            self._session.said.emit(f"Exported {len(written)} files to {options.folder}.", offer)

        def refuse(error: Exception) -> None:
            if not isinstance(error, WouldOverwriteError):
                self._runner.report(error)
                return
            question = f"{options.folder} already has {', '.join(path.name for path in error.paths)}. Replace them?"
            again = {"Replace": lambda: self._export(result, scene, replace(options, overwrite=True))}
            dialogs.ask(self._window, "Export", question, again)

        self._runner.start(lambda: export_result(result, scene, options, rois), announce, on_error=refuse)
        self._commands.refresh()
