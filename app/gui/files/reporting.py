"""Sets up the report, previews it and writes it."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from app.engine.roi_measures import Measured, measure_rois
from app.engine.work import Work
from app.formats.safe_writing import staged_file
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.gui.files.report_choices import ReportChoices
from app.model.district_tables import measures
from app.model.notice import Notice, texts_of
from app.model.result import Result
from app.model.scene import Scene
from app.model.validations import best_estimate, checks_of
from app.report.contents import SECTIONS, Report, ReportOptions, arranged
from app.report.shareable import shareable, shareable_scene
from app.report.summary import default_place, default_title
from widgets.views.files.report_dialog import PAGE_WIDTH, ReportDialog

if TYPE_CHECKING:
    from app.report.pdf_pages import Pages


class ReportController(QObject):
    def __init__(self, session: Session, window: QWidget, commands: Commands, choices: ReportChoices) -> None:
        super().__init__(session)
        self._session, self._window, self._commands, self._choices = session, window, commands, choices
        self._writer, self._composer, self._painter = (
            session.runner(shows_progress=True),
            session.runner(),
            session.runner(),
        )
        self._writer.ended.connect(commands.refresh)
        self._pages: Pages | None = None
        self._measured: dict[Result, list[Measured]] = {}
        commands.add(
            "File",
            Command("report", "Write the re&port…", self._show, "Ctrl+P", "file-document-outline",
                    "Write a PDF report of the result", lambda: session.settled_result and not self._writer.busy),
        )  # fmt: skip

    def _show(self) -> None:
        result, scene = self._session.result, self._session.scene
        assert result is not None and scene is not None
        options, companions = self._choices.options_for(scene), self._choices.companions_of(result)
        offered = {each.id: _label_of(each) for each in self._choices.offered_with(result)}
        dialog = ReportDialog(self._window, SECTIONS, offered, [*options.sections, *(each.id for each in companions)])
        for editor, text in (
            (dialog.title, options.title),
            (dialog.author, options.author),
            (dialog.place, options.place),
        ):
            editor.setText(text)
        dialog.place.setPlaceholderText(default_place(scene))
        dialog.notes.setPlainText(options.notes)
        dialog.pixel_size.setValue(options.pixel_metres or 0)
        dialog.form.setRowVisible(dialog.pixel_size, scene.pixel_area_m2 is None)
        dialog.changed.connect(lambda: self._compose(dialog, self._maker(dialog, result, scene)))
        dialog.turned.connect(lambda: self._paint(dialog))
        dialog.save.clicked.connect(lambda: self._ask_where(dialog, result, scene))
        dialog.finished.connect(lambda: self._close(dialog, result, scene))
        self._measured = {}
        dialogs.show(dialog)
        dialog.changed.emit()

    def _maker(self, dialog: ReportDialog, result: Result, scene: Scene) -> Callable[[], Work[Report]]:
        """What gathers the report as it is now set, for a worker to call."""
        beside, rois, options = self._session.project.results_of(scene.id), self._session.rois, _options_in(dialog)
        ticked = [each for each in beside if each.id in dialog.results and dialog.results[each.id].isChecked()]
        (leader, checks, others), measured = arranged(result, ticked, beside), self._measured
        dialog.subject.setText(f"This report is about “{leader.title}”{', with its checks' * bool(checks)}.")
        dialog.title.setPlaceholderText(default_title(scene, leader))
        dialog.sections["rois"].setEnabled(bool(rois) or any(measures(each, leader) for each in others))
        dialog.sections["materials"].setEnabled(any(each.endmembers for each in (leader, *others)))
        dialog.sections["validation"].setEnabled(bool(checks) or any(checks_of(each, others) for each in others))

        def make() -> Work[Report]:
            if leader not in measured:
                measured[leader] = yield from measure_rois(rois, scene, leader, best_estimate(checks))
            shown = [[shareable(each) for each in group] for group in (checks, others)]
            return Report(shareable(leader), shareable_scene(scene), measured[leader], shown[0], shown[1], options)

        return make

    def _compose(self, dialog: ReportDialog, make: Callable[[], Work[Report]]) -> None:
        def compose() -> Work["Pages"]:
            from app.report.pdf import laid_out  # its libraries take most of a second to load

            return (yield from laid_out((yield from make())))

        def take(pages: "Pages") -> None:
            from app.report.drawing import font_notices

            self._pages = pages
            dialog.message.setText(" ".join(texts_of(font_notices(pages.letters))))
            dialog.set_page_count(pages.count)
            self._paint(dialog)

        self._composer.start(compose, take)

    def _paint(self, dialog: ReportDialog) -> None:
        from app.report.pdf import page_as_png

        pages, number, width = self._pages, dialog.page, PAGE_WIDTH * dialog.devicePixelRatioF()
        if pages:
            self._painter.start(lambda: page_as_png(pages, number, width), dialog.show_page)

    def _close(self, dialog: ReportDialog, result: Result, scene: Scene) -> None:
        self._composer.cancel()
        self._painter.cancel()
        self._pages, self._measured = None, {}
        ticked = {key for key, box in dialog.results.items() if box.isChecked()}
        self._choices.remember(scene, _options_in(dialog), result, ticked)

    def _ask_where(self, dialog: ReportDialog, result: Result, scene: Scene) -> None:
        make, inputs = self._maker(dialog, result, scene), self._session.input_files

        def write(path: Path) -> Work[list[Notice]]:
            from app.report.pdf import write_report

            with staged_file(path, inputs=inputs) as staging:
                return (yield from write_report(staging, (yield from make())))

        def start(path: str) -> None:
            def announce(notices: list[Notice]) -> None:
                self._session.said.emit(
                    " ".join([f"Saved {path}.", *texts_of(notices)]), ("Open it", lambda: dialogs.reveal(path))
                )

            dialog.accept()
            self._writer.start(lambda: write(Path(path)), announce)
            self._commands.refresh()

        dialogs.ask_save_file(
            dialog, "Save the report", {"PDF": "*.pdf"}, f"{Path(scene.name).stem} report.pdf", start, scene
        )


def _label_of(result: Result) -> str:
    """Two runs of one task have one title."""
    return f"{result.title} · {len(result.endmembers)} materials" if result.endmembers else result.title


def _options_in(dialog: ReportDialog) -> ReportOptions:
    sections = tuple(name for name, box in dialog.sections.items() if box.isChecked())
    texts = (dialog.title.text(), dialog.author.text(), dialog.place.text(), dialog.notes.toPlainText())
    return ReportOptions(*texts, sections, dialog.pixel_size.value() or None)
