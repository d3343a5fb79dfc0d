"""Shows in a tool's form how its library is sorted into classes, and has the analyst regroup it."""

from contextlib import suppress

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QLineEdit, QPushButton

from algorithms.errors import InputError
from app.engine.inputs.base import Given
from app.engine.inputs.libraries import BY_NAMES, REGROUP, classes_by, field_for, regrouped, regrouping
from app.gui.analysis.input_choice import ASK, NOTHING, InputChoice
from app.gui.base import dialogs
from app.gui.base.session import Session
from app.model.classes import CLASS_FIELD
from app.model.endmembers import EndmemberSet
from widgets.parts.controls import tooltip
from widgets.parts.forms.setting_fields import ParameterForm
from widgets.views.analysis.classes_dialog import ClassesDialog

MOST_IN_TIP = 20


class LibraryClasses(QObject):
    def __init__(self, session: Session, form: ParameterForm, choice: InputChoice, rival: InputChoice | None) -> None:
        super().__init__(form)
        self._form, self._choice, self._rival = form, choice, rival
        self._chosen = NOTHING
        self._library: Given[EndmemberSet] | None = None
        self.button = QPushButton()
        self.button.setObjectName("classes")
        self.button.clicked.connect(self._ask)
        place: tuple[int, object] = form.basic.getWidgetPosition(choice.box)  # type: ignore[assignment]
        form.add_row("Classes", "See the library's classes, and regroup them.", self.button, at=place[0] + 1)
        choice.box.currentIndexChanged.connect(self._follow_choice)
        session.scene_changed.connect(self._read)
        for name in (CLASS_FIELD, REGROUP):
            self._editor(name).textChanged.connect(self._describe)
        self._describe()

    def _editor(self, name: str) -> QLineEdit:
        editor = self._form.editors[name]
        assert isinstance(editor, QLineEdit)
        return editor

    def _follow_choice(self) -> None:
        """What was set for one library means nothing for the next."""
        chosen = self._choice.box.currentData()
        if chosen not in (ASK, self._chosen):
            self._chosen = chosen
            self._form.set_values({CLASS_FIELD: "", REGROUP: ""})
            if chosen != NOTHING and self._rival:
                self._rival.stand_down()
            self._read()

    def _read(self) -> None:
        self._take(None)
        if self._choice.box.currentData() not in (NOTHING, ASK):
            self._choice.read_then(lambda given: given, self._take)

    def _take(self, library: Given[EndmemberSet] | None) -> None:
        self._library = library
        self._describe()

    def _sorted(self, library: Given[EndmemberSet]) -> tuple[str, list[str]]:
        field = field_for(library, self._editor(CLASS_FIELD).text())
        classes = classes_by(library, field)
        with suppress(InputError):  # half typed, and reported on running
            classes = regrouped(classes, self._editor(REGROUP).text())
        return field, classes

    def _describe(self) -> None:
        self._form.basic.setRowVisible(self.button, self._library is not None)
        if self._library:
            names = list(dict.fromkeys(filter(None, self._sorted(self._library)[1])))
            self.button.setText(f"{len(names)} classes…")
            self.button.setToolTip(tooltip(f"{', '.join(names[:MOST_IN_TIP])}. Click to see or regroup them."))

    def _ask(self) -> None:
        if (library := self._library) is None:
            return
        sortings = {}
        for field in (*library.attributes, BY_NAMES):
            classes = classes_by(library, field)
            sortings[field] = f"{'Their names' if field == BY_NAMES else field} ({len(set(classes) - {''})})", classes
        dialog = ClassesDialog(self.button.window(), library.value.unfolded.names, sortings, *self._sorted(library))

        def take() -> None:
            field = dialog.sorting.currentData()
            self._form.set_values({CLASS_FIELD: field, REGROUP: regrouping(sortings[field][1], dialog.classes)})

        dialog.accepted.connect(take)
        dialogs.show(dialog)
