"""Questions to the analyst. None blocks: each takes what to do with the answer."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QSettings, Qt, QUrl
from PySide6.QtGui import QColor, QDesktopServices
from PySide6.QtWidgets import QColorDialog, QDialog, QFileDialog, QMessageBox, QWidget

from app.formats.paths import safe_name
from app.gui.base.output_places import output_folder, remember_output_folder
from app.model.colours import PALETTE
from app.model.scene import Scene


def show(dialog: QDialog) -> None:
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def last_folder() -> Path:
    folder = Path(str(QSettings().value("folder", "")) or Path.home())
    return folder if folder.is_dir() else Path.home()


def remember_folder(folder: Path) -> None:
    QSettings().setValue("folder", str(folder))


def ask_file(parent: QWidget, title: str, kinds: Mapping[str, str], then: Callable[[str], object]) -> None:
    """`kinds` gives the patterns, such as `*.csv *.txt`, by description."""
    _on_file(_opening(parent, title, kinds, QFileDialog.FileMode.ExistingFile), then)


def ask_save_file(
    parent: QWidget,
    title: str,
    kinds: Mapping[str, str],
    suggestion: str | Path,
    then: Callable[[str], object],
    scene: Scene | None,
) -> None:
    """`scene` is what the file is made from."""
    start = suggestion if isinstance(suggestion, Path) else output_folder(scene) / safe_name(suggestion)
    dialog = QFileDialog(parent, title, str(start), _filters(kinds))
    dialog.accepted.connect(lambda: remember_output_folder(scene, Path(dialog.selectedFiles()[0]).parent))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)

    def follow_filter(chosen: str) -> None:
        dialog.setDefaultSuffix(chosen.partition("*.")[2].rstrip(")").split()[0])

    follow_filter(dialog.selectedNameFilter())
    dialog.filterSelected.connect(follow_filter)
    _on_file(dialog, then)


def ask_folder(parent: QWidget, title: str, then: Callable[[str], object]) -> None:
    dialog = QFileDialog(parent, title, str(last_folder()))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    _on_file(dialog, then)


def ask(
    parent: QWidget,
    title: str,
    question: str,
    answers: Mapping[str, Callable[[], object]],
    *,
    on_cancel: Callable[[], object] | None = None,
) -> None:
    """One button for each of `answers`, and Cancel."""
    box = QMessageBox(QMessageBox.Icon.Question, title, question, QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    for caption, action in answers.items():
        box.addButton(caption, QMessageBox.ButtonRole.AcceptRole).clicked.connect(lambda _=False, act=action: act())
    if on_cancel:
        # Enter, pressed for something else, must not give the answer.
        box.setDefaultButton(QMessageBox.StandardButton.Cancel)
        box.finished.connect(lambda button: button == QMessageBox.StandardButton.Cancel and on_cancel())
    show(box)


def _filters(kinds: Mapping[str, str]) -> str:
    return ";;".join(f"{description} ({patterns})" for description, patterns in kinds.items())


def _on_file(dialog: QFileDialog, then: Callable[[str], object]) -> None:
    def chosen() -> None:
        path = dialog.selectedFiles()[0]
        remember_folder(Path(path).parent)
        then(path)

    dialog.accepted.connect(chosen)
    show(dialog)


def ask_colour(parent: QWidget, current: str, then: Callable[[str], object]) -> None:
    dialog = QColorDialog(QColor(current), parent)
    for at, colour in enumerate(PALETTE[: QColorDialog.customCount()]):
        QColorDialog.setCustomColor(at, QColor(colour))
    dialog.colorSelected.connect(lambda colour: then(colour.name()))
    show(dialog)


def ask_files(parent: QWidget, title: str, kinds: Mapping[str, str], then: Callable[[list[str]], object]) -> None:
    dialog = _opening(parent, title, kinds, QFileDialog.FileMode.ExistingFiles)
    _on_file(dialog, lambda _: then(dialog.selectedFiles()))


def _opening(parent: QWidget, title: str, kinds: Mapping[str, str], mode: QFileDialog.FileMode) -> QFileDialog:
    dialog = QFileDialog(parent, title, str(last_folder()), _filters({**kinds, "All files": "*"}))
    dialog.setFileMode(mode)
    return dialog


def reveal(path: Path | str) -> None:
    """In whatever program the system has for it."""
    QDesktopServices.openUrl(QUrl.fromLocalFile(path))
