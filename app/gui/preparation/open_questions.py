"""Asks the analyst what preparing a scene left open."""

from collections.abc import Callable

from PySide6.QtWidgets import QApplication, QWidget

from app.engine.preparation.preparing import prepared
from app.engine.preparation.unsettled import UnsettledPreparationError
from app.gui.base import dialogs
from app.gui.base.tasks import Runner
from app.gui.image import picture_of
from app.model.scene import Scene
from widgets.parts.forms.preview_dialog import Preview, PreviewDialog


def ask_about_preparation(
    runner: Runner, window: QWidget, scene: Scene, error: UnsettledPreparationError, then: Callable[[object], object]
) -> None:
    """Put the question, and call `then` with the chosen value. A choice of background shows what each would leave."""
    parent, values = QApplication.activeModalWidget() or window, list(error.options.values())
    if error.setting != "background":
        answers = {label: lambda value=value: then(value) for label, value in error.options.items()}
        dialogs.ask(parent, scene.name, error.question, answers)
        return

    def previews() -> list[Preview]:
        return [
            (label, "The picture shows what would be kept.", picture_of(prepared(scene, error.answered(value))))
            for label, value in error.options.items()
        ]

    def ask(previews: list[Preview]) -> None:
        dialog = PreviewDialog(parent, "Remove the background", error.question, previews)
        dialog.accepted.connect(lambda: then(values[dialog.list.currentRow()]))
        dialogs.show(dialog)

    runner.start(previews, ask)
