"""Fills in, by clicks, a setting that names some of an input's spectra, materials or fields."""

from typing import Protocol

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QLineEdit

from algorithms.errors import InputError
from app.engine.inputs.base import Given
from app.engine.inputs.fractions import Fractions
from app.engine.inputs.picked_names import groups_in, text_for
from app.engine.inputs.spectra import MaterialInput
from app.engine.settings import Setting
from app.gui.analysis.input_choice import InputChoice
from app.gui.base import dialogs
from widgets.parts.controls import icon
from widgets.parts.forms.setting_fields import ParameterForm
from widgets.views.analysis.picked_names_dialog import GroupDialog, PickDialog


class Named(Protocol):
    @property
    def names(self) -> tuple[str, ...]: ...
    @property
    def colours(self) -> tuple[str, ...]: ...


class PickedNamesChoice(QObject):
    def __init__(self, setting: Setting, form: ParameterForm, among: InputChoice) -> None:
        super().__init__(form)
        editor = form.editors[setting.name]
        assert isinstance(editor, QLineEdit) and setting.picks
        self._editor, self._title = editor, setting.label
        self._dialog = GroupDialog if setting.picks.in_groups else PickDialog
        action = editor.addAction(icon("format-list-checks"), QLineEdit.ActionPosition.TrailingPosition)
        action.setToolTip("Choose from a list")
        action.triggered.connect(lambda: among.read_then(lambda given: given, self._show))
        among.changed.connect(editor.clear)  # what was picked among one input's names means nothing for the next
        if isinstance(among.wanted, MaterialInput):
            # The project's spectra are offered one at a time, so only a file leaves the question open.
            among.changed.connect(lambda: form.basic.setRowVisible(editor, among.is_of_file))
            form.basic.setRowVisible(editor, among.is_of_file)

    def _show(self, given: Given[Named]) -> None:
        value = given.value
        names = value.shown_names if isinstance(value, Fractions) else value.names
        try:
            groups = groups_in(self._editor.text(), names)
        except InputError:  # left from other spectra
            groups = []
        named = list(zip(names, given.value.colours, strict=True))
        dialog = self._dialog(self._editor.window(), self._title, named, groups)
        dialog.accepted.connect(lambda: self._editor.setText(text_for(dialog.groups, names)))
        dialogs.show(dialog)
