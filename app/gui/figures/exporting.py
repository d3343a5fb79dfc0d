"""Exports any map or plot as a figure."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QWidget

from algorithms.errors import InputError
from app.formats.safe_writing import staged_file
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.gui.figures.subjects import Subject
from widgets.views.figures.figure_dialog import PREVIEW_HEIGHT, PREVIEW_WIDTH, FigureDialog

KINDS = {"PNG": "*.png", "SVG": "*.svg", "PDF": "*.pdf"}


class FigureController(QObject):
    _lacked_letters = Signal(str)

    def __init__(
        self, session: Session, window: QWidget, subjects: Callable[[], list[Subject]], commands: Commands
    ) -> None:
        super().__init__(session)
        self._session, self._window, self._subjects = session, window, subjects
        self._previewer, self._copier = session.runner(), session.runner()
        tip = "Export a map or plot as a figure"
        commands.add(
            "File",
            Command(
                "figure",
                "Export a &figure…",
                self.show,
                "Ctrl+G",
                "image-outline",
                tip,
                lambda: session.scene and not session.is_editing,
            ),
        )

    def show(self, first: str = "") -> None:
        """Start with the subject of that name, if there is one."""
        subjects, inputs = self._subjects(), self._session.input_files
        dialog = FigureDialog(self._window, {str(at): subject.name for at, subject in enumerate(subjects)})
        dialog.subject.setCurrentIndex(max(dialog.subject.findText(first), 0))

        def drawer(*, for_preview: bool = False) -> Callable[[str], bytes]:
            """What draws the figure as it is now set, in a given format."""
            subject, title = subjects[dialog.subject.currentIndex()], dialog.caption.text()
            width, height, dpi = dialog.width_cm.value(), dialog.height_cm.value(), float(dialog.dpi.value())
            if for_preview:
                dpi = 2.54 * min(PREVIEW_WIDTH / width, PREVIEW_HEIGHT / height) * dialog.devicePixelRatioF()

            def draw(file_format: str) -> bytes:
                from app.report.drawing import Size, rendered

                return rendered(
                    subject.make(),
                    title,
                    Size(width, height, dpi),
                    file_format,
                    lambda notice: self._lacked_letters.emit(notice.text),
                )

            return draw

        def preview() -> None:
            draw = drawer(for_preview=True)
            self._previewer.start(lambda: draw("png"), dialog.show_preview, interrupt=False)

        def choose() -> None:
            dialog.caption.setText(subjects[dialog.subject.currentIndex()].title)
            preview()

        def copy() -> None:
            draw = drawer()
            self._copier.start(
                lambda: draw("png"), lambda png: QGuiApplication.clipboard().setImage(QImage.fromData(png))
            )
            dialog.message.setText("Copied to the clipboard.")

        def save() -> None:
            draw = drawer()

            def write(path: str) -> None:
                suffix = Path(path).suffix.lower()
                if f"*{suffix}" not in KINDS.values():
                    raise InputError(f"A figure cannot be saved as '{suffix}'. Choose .png, .svg or .pdf.")
                with staged_file(Path(path), inputs=inputs) as staging:
                    staging.write_bytes(draw(suffix[1:]))

            dialogs.ask_save_file(
                dialog, "Save the figure", KINDS, "figure", self._session.saver(write), self._session.scene
            )

        dialog.subject.currentIndexChanged.connect(choose)
        dialog.changed.connect(preview)
        self._lacked_letters.connect(dialog.message.setText)
        dialog.copy.clicked.connect(copy)
        dialog.save.clicked.connect(save)
        dialog.finished.connect(self._previewer.cancel)
        choose()
        dialogs.show(dialog)
