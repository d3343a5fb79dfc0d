"""Asks what a file leaves open."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PySide6.QtWidgets import QWidget

from algorithms.errors import InputError
from app.engine.ambiguities import Option, Question, which_spectra
from app.formats.pointers import OutsideFolderError
from app.formats.spectra.opening import is_spectra, open_spectra
from app.gui.base import dialogs
from app.gui.base.tasks import Runner
from widgets.parts.forms.preview_dialog import PreviewDialog


def settle_spectra(runner: Runner, parent: QWidget, location: str, then: Callable[[str], object]) -> None:
    """Any other file goes straight on, and so does a faulty one, for whoever reads it to report."""

    def find() -> Question | None:
        try:
            return which_spectra(location, open_spectra(location)) if is_spectra(location) else None
        except OutsideFolderError:
            raise
        except InputError:
            return None

    def ask(question: Question | None) -> None:
        if question:
            ask_about(parent, question, lambda chosen: then(chosen.location))
        else:
            then(location)

    runner.start(find, ask)


def ask_about(
    parent: QWidget, question: Question, then: Callable[[Option], object], pictures: Sequence[NDArray[np.uint8]] = ()
) -> None:
    options = question.options
    previews = [(each.title, each.description, pictures[at] if pictures else None) for at, each in enumerate(options)]
    dialog = PreviewDialog(parent, Path(options[0].location).name.partition("#")[0], question.text, previews)
    dialog.accepted.connect(lambda: then(options[dialog.list.currentRow()]))
    dialogs.show(dialog)
