"""Asks the analyst what preparing a scene left open."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PySide6.QtWidgets import QApplication, QWidget

from algorithms.arrays import evenly_chosen
from algorithms.errors import InputError
from app.engine.preparation.background_removal import NO_BACKGROUND
from app.engine.preparation.preparing import prepared
from app.engine.preparation.unsettled import UnsettledPreparationError
from app.gui.base import dialogs
from app.gui.base.tasks import Runner
from app.gui.image import picture_of
from app.model.overrides import Overrides
from app.model.scene import Scene
from widgets.parts.forms.preview_dialog import Preview, PreviewDialog


def ask_about_preparation(
    runner: Runner, window: QWidget, scene: Scene, error: UnsettledPreparationError, then: Callable[[object], object]
) -> None:
    """Put the question, and call `then` with the chosen value. A choice of background shows what each would leave."""
    parent = QApplication.activeModalWidget() or window
    if error.setting != "background":
        answers = {label: lambda value=value: then(value) for label, value in error.options.items()}
        dialogs.ask(parent, scene.name, error.question, answers)
        return

    def previews() -> list[Preview]:
        found = list[Preview]()
        for label, value in error.options.items():
            with suppress(InputError):  # a surface may be too mottled to be removed
                found.append((label, "The picture shows what would be kept.", _kept_of(scene, error.answered(value))))
        if not found:
            raise InputError(NO_BACKGROUND)
        return found

    def ask(previews: list[Preview]) -> None:
        dialog = PreviewDialog(parent, "Remove the background", error.question, previews)
        dialog.accepted.connect(lambda: then(error.options[previews[dialog.list.currentRow()][0]]))
        dialogs.show(dialog)

    runner.start(previews, ask)


def _kept_of(scene: Scene, wanted: Overrides) -> NDArray[np.uint8]:
    """Return a picture that is clear where it is masked. It has the whole scene's colours, to be known again."""
    masked = prepared(scene, wanted)
    assert masked.kept is not None
    picture = picture_of(replace(masked, kept=None)).copy()
    rows, cols = (
        evenly_chosen(np.arange(own), shown) for own, shown in zip(masked.kept.shape, picture.shape, strict=False)
    )
    picture[~masked.kept[np.ix_(rows, cols)]] = 0
    return picture
