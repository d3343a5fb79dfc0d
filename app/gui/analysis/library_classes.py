"""Shows in a tool's form which of its library's classes are mapped, and has the analyst tick and regroup them."""

from contextlib import suppress
from typing import NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QLineEdit, QPushButton

from algorithms.errors import InputError
from algorithms.fitted.materials import MOST_MATERIALS
from app.engine.inputs.base import Given
from app.engine.inputs.libraries import (
    BY_MINERALS,
    BY_NAMES,
    MINERALS,
    REGROUP,
    LibraryInput,
    Sorting,
    classes_by,
    regrouped,
    regrouping,
)
from app.engine.inputs.mineral_names import is_mixture, known_names, other_names, picked_among, text_picking
from app.gui.analysis.input_choice import ASK, NOTHING, InputChoice
from app.gui.base import dialogs
from app.gui.base.session import Session
from app.model.classes import CLASS_FIELD, field_named
from app.model.endmembers import EndmemberSet
from app.model.library_names import readable
from widgets.parts.controls import tooltip
from widgets.parts.forms.setting_fields import ParameterForm
from widgets.views.analysis.classes_dialog import ClassesDialog

MOST_IN_TIP = 20
SORTING_TITLES = {BY_NAMES: "Their names", BY_MINERALS: "The minerals in their names"}


class Listing(NamedTuple):
    """What there is to tick. It is worked out once, on a worker."""

    names: list[str]
    sortings: dict[str, list[str]]
    """By field, the class of each spectrum. Endmix's own minerals have only one, under an empty field."""
    likeliest: str = ""
    numbers: tuple[int, ...] = ()

    @classmethod
    def of(cls, library: Given[EndmemberSet], wanted: LibraryInput) -> "Listing":
        sortings = {field: classes_by(library, field) for field in (*library.attributes, *SORTING_TITLES)}
        likeliest = Sorting.of(wanted, {}).field_in(library)
        return cls(list(map(readable, library.value.unfolded.names)), sortings, likeliest, library.numbers)

    @classmethod
    def of_known(cls) -> "Listing":
        return cls(known_names(), {"": known_names()})


class LibraryClasses(QObject):
    def __init__(self, session: Session, form: ParameterForm, choice: InputChoice, rival: InputChoice | None) -> None:
        super().__init__(form)
        assert isinstance(choice.wanted, LibraryInput)
        self._form, self._choice, self._rival, self._wanted = form, choice, rival, choice.wanted
        self._listing: Listing | None = None
        self._nouns = ("mineral", "minerals") if self._wanted.is_of_minerals else ("class", "classes")
        self.button = QPushButton()
        self.button.setObjectName("classes")
        self.button.clicked.connect(self._ask)
        form.add_row(
            self._nouns[1].capitalize(),
            "Tick those that are to be mapped.",
            self.button,
            at=form.place_under(choice.box),
        )
        choice.changed.connect(self._follow_choice)
        session.scene_changed.connect(self._read)
        for name in (CLASS_FIELD, REGROUP, MINERALS):
            self._editor(name).textChanged.connect(self._describe)
        for name in (REGROUP, MINERALS):  # the list fills them in
            form.basic.setRowVisible(self._editor(name), False)
        self._read()

    def _editor(self, name: str) -> QLineEdit:
        editor = self._form.editors[name]
        assert isinstance(editor, QLineEdit)
        return editor

    def _follow_choice(self) -> None:
        """What was set for one library means nothing for the next."""
        self._form.set_values({CLASS_FIELD: "", REGROUP: "", MINERALS: ""})
        if self._choice.box.currentData() != NOTHING and self._rival:
            self._rival.stand_down()
        self._read()

    def _read(self) -> None:
        has_library = self._choice.box.currentData() not in (NOTHING, ASK)
        self._take(Listing.of_known() if self._wanted.is_of_minerals and not has_library else None)
        if has_library:
            self._choice.read_then(lambda given: Listing.of(given, self._wanted), self._take)

    def _take(self, listing: Listing | None) -> None:
        self._listing = listing
        self._describe()

    def _sorted(self, listing: Listing) -> tuple[str, list[str], list[str]]:
        """Give the field, each spectrum's class, and the classes that are picked, if only some are."""
        field = field_named(self._editor(CLASS_FIELD).text(), listing.sortings) or listing.likeliest
        if field == BY_NAMES and not self._editor(CLASS_FIELD).text().strip() and self._editor(MINERALS).text().strip():
            field = BY_MINERALS
        classes, picked = listing.sortings[field], []
        with suppress(InputError):  # left from another library, and reported on running
            classes = regrouped(classes, self._editor(REGROUP).text(), listing.numbers)
            picked = picked_among(self._editor(MINERALS).text(), classes)
        return field, classes, picked

    def _describe(self) -> None:
        self._form.basic.setRowVisible(self.button, self._listing is not None)
        if self._listing:
            _, classes, picked = self._sorted(self._listing)
            names = picked or list(dict.fromkeys(filter(None, classes)))
            self.button.setText(f"{len(names):,} {self._nouns[len(names) != 1]}…")
            self.button.setToolTip(tooltip(f"{', '.join(names[:MOST_IN_TIP])}. Click to search and tick them."))

    def _ask(self) -> None:
        if (listing := self._listing) is None:
            return
        field, classes, picked = self._sorted(listing)
        # Nobody wants all of a large library, and such a one is usually of minerals.
        if is_large := bool(field and not picked and len(set(classes)) > MOST_MATERIALS):
            field, classes = (BY_MINERALS, listing.sortings[BY_MINERALS]) if field == BY_NAMES else (field, classes)
        # A spectrum that was left out is listed under the class that it came with, without a tick.
        wanted, sorted_so = set(picked or classes) - {""}, listing.sortings[field]
        ticked = [name in wanted and not is_large for name in classes]
        shown = [now or before for now, before in zip(classes, sorted_so, strict=True)]
        sortings = {
            key: (f"{SORTING_TITLES.get(key, key)} ({len(set(each) - {''}):,})", each)
            for key, each in listing.sortings.items()
            if key
        }
        dialog = ClassesDialog(
            self.button.window(), listing.names, sortings, field, shown, ticked, is_mixture, other_names
        )
        dialog.accepted.connect(lambda: self._fill_in(listing, dialog))
        dialogs.show(dialog)

    def _fill_in(self, listing: Listing, dialog: ClassesDialog) -> None:
        field, pairs = dialog.sorting.currentData() or "", list(zip(dialog.classes, dialog.ticked, strict=True))
        picked = dict.fromkeys(name for name, is_ticked in pairs if is_ticked)
        after = [name if is_ticked or name not in picked else "" for name, is_ticked in pairs]
        minerals = "" if picked.keys() == set(after) - {""} else text_picking(list(picked))
        self._form.set_values(
            {
                CLASS_FIELD: field,
                REGROUP: regrouping(listing.sortings[field], after, listing.numbers),
                MINERALS: minerals,
            }
        )
