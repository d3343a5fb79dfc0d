"""Exports the current result."""

import re
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from app.formats.paths import safe_name
from app.formats.safe_writing import WouldOverwriteError
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.output_places import output_folder, raster_format, remember_output_folder, remember_raster_format
from app.gui.base.session import Session
from app.gui.files.report_choices import ReportChoices
from app.model.ids_and_names import first_few
from app.model.notice import Notice, texts_of
from app.model.result import Result
from app.model.scene import Scene
from app.model.validations import with_its_checks
from app.report.export import ExportOptions, export_result
from widgets.views.files.export_dialog import ExportDialog

MOST_NAMED = 4
"""Files in a question, so that it is not lost among them."""
KEEPS = "Any file that you made or changed is kept, under another name if need be."


class ExportController(QObject):
    def __init__(self, session: Session, window: QWidget, commands: Commands, reports: ReportChoices) -> None:
        super().__init__(session)
        self._session, self._window = session, window
        self._runner = session.runner(shows_progress=True)
        self._runner.ended.connect(commands.refresh)
        self._commands, self._reports = commands, reports
        tip = "Export the maps and endmembers"
        commands.add("File", Command("export", "&Export…", self._ask, "Ctrl+E", "export-variant", tip, self._possible))

    def _possible(self) -> bool:
        return self._session.settled_result is not None and not self._runner.busy

    def _ask(self) -> None:
        result, scene = self._session.result, self._session.scene
        if result is None or scene is None:
            return
        chosen, (result, checks) = result, with_its_checks(result, self._session.project.results_of(scene.id))
        parts = [f"the {result.product_key} cube"] * bool(result.product_key)
        parts += [planes.title.lower() for planes in result.planes]
        parts += ["endmembers (CSV and ENVI library)"] * bool(result.endmembers)
        parts += ["tables"] * bool(result.tables or result.curves) + ["its checks"] * bool(checks)
        contents = (
            f"{result.title} of {scene.name}: {', '.join(parts)}{', the model' * bool(result.model)} and the recipe."
        )
        name = safe_name(re.sub(r"\W+", "-", f"{Path(scene.name).stem} {result.title}").strip("-").lower())
        dialog = ExportDialog(self._window, contents, output_folder(scene) / name, raster_format(scene))

        def accept() -> None:
            folder = output_folder(scene) / Path(dialog.folder.text().strip()).expanduser()
            remember_output_folder(scene, folder.parent)
            remember_raster_format(scene, dialog.raster_format.currentData())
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
                    workbook=dialog.workbook.isChecked(),
                    wording=self._reports.options_for(scene),
                    others=tuple(self._reports.companions_of(result)),
                ),
            )

        dialog.accepted.connect(accept)
        dialogs.show(dialog)

    def _export(self, result: Result, scene: Scene, options: ExportOptions) -> None:
        rois = self._session.project.rois_of(scene.id)

        def announce(answer: tuple[list[Path], list[Notice]]) -> None:
            written, notices = answer
            offer = ("Show folder", lambda: dialogs.reveal(options.folder))
            self._session.said.emit(
                " ".join([f"Exported {len(written)} files to {options.folder}.", *texts_of(notices)]), offer
            )

        def refuse(error: Exception) -> None:
            if not isinstance(error, WouldOverwriteError):
                self._runner.report(error)
                return
            names = first_few([path.name for path in error.paths], MOST_NAMED)
            question = f"{options.folder} already has {names}.\n\nReplace these earlier results? {KEEPS}"
            again = {"Replace": lambda: self._export(result, scene, replace(options, overwrite=True))}
            dialogs.ask(self._window, "Export", question, again)

        self._runner.start(lambda: export_result(result, scene, options, rois), announce, on_error=refuse)
        self._commands.refresh()
