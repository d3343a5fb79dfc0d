"""Turns each declared setting into a field of a form."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from widgets.parts.controls import boxed, column, label, row, select, tool_button, tooltip
from widgets.parts.forms.fitting_fields import FittingBox, FittingLine

AUTO_TEXT = "Auto"
SMALLEST_STEP = 1e-9
Need = tuple[str, Any] | None
"""The name of a setting, and the value that it must have."""


class Setting(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def label(self) -> str: ...
    @property
    def explanation(self) -> str: ...
    @property
    def kind(self) -> str: ...
    @property
    def default(self) -> Any: ...
    @property
    def limits(self) -> tuple[float, float] | None: ...
    @property
    def choices(self) -> Mapping[str, str]: ...
    @property
    def allows_auto(self) -> bool: ...
    @property
    def advanced(self) -> bool: ...
    @property
    def placeholder(self) -> str: ...
    @property
    def needs(self) -> Need: ...


class NumberBox(QDoubleSpinBox):
    """Steps in proportion to its value, and shows no trailing zeros."""

    def __init__(self, low: float, high: float) -> None:
        super().__init__()
        self.setDecimals(9)
        self.setRange(low, high)
        self.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)

    def stepBy(self, steps: int) -> None:
        if self.minimum() < 0 and self.property("allows_auto") and self.value() == 0 and steps > 0:
            self.setValue(0.1)
        else:
            super().stepBy(steps)

    def textFromValue(self, value: float) -> str:
        return super().textFromValue(value).rstrip("0").rstrip(".,")


class ParameterForm(QWidget):
    def __init__(self, settings: Sequence[Setting]) -> None:
        super().__init__()
        self._settings = {setting.name: setting for setting in settings}
        self._conditional: list[tuple[QFormLayout, QWidget, Need]] = []
        self._folded_choices: list[QComboBox] = []
        self.editors: dict[str, QWidget] = {}
        self.basic, self._advanced = _form(), _form()
        for setting in settings:
            self.editors[setting.name] = editor = _editor(setting)
            self.add_row(setting.label, setting.explanation, editor, advanced=setting.advanced, needs=setting.needs)
        self.expander = tool_button("chevron-right", "Advanced", checkable=True)
        self.expander.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.expander.setArrowType(Qt.ArrowType.RightArrow)
        self.expander.setProperty("expander", True)
        reset = tool_button("restore", "Defaults", "Put every setting back to its default")
        reset.clicked.connect(self.reset)
        self._advanced_box = boxed(self._advanced)
        self._advanced_box.hide()
        self.expander.toggled.connect(self._expand)
        heading = boxed(row(self.expander, None, reset))
        self.setLayout(column(self.basic, heading, self._advanced_box, spacing=4))
        heading.setVisible(any(setting.advanced for setting in settings))
        for editor in self.editors.values():
            if isinstance(editor, QComboBox):
                editor.currentIndexChanged.connect(self._show_what_applies)
            elif isinstance(editor, QCheckBox):
                editor.toggled.connect(self._show_what_applies)
            elif isinstance(editor, QLineEdit | QSpinBox | QDoubleSpinBox):
                editor.textChanged.connect(self._show_what_applies)
        self.reset()

    def add_row(
        self, text: str, explanation: str, editor: QWidget, *, advanced: bool = False, at: int = -1, needs: Need = None
    ) -> None:
        caption = label(text)
        caption.setBuddy(editor)
        for part in (caption, editor):
            part.setToolTip(tooltip(explanation))
        editor.setAccessibleName(text)
        if not isinstance(editor, FittingBox | FittingLine):
            editor.setMinimumWidth(70)
        form = self._advanced if advanced else self.basic
        form.insertRow(at, caption, editor)
        if advanced and isinstance(editor, QComboBox) and editor not in self.editors.values():
            self._folded_choices.append(editor)
            editor.currentIndexChanged.connect(self._count_changes)
        if needs:
            self._conditional.append((form, editor, needs))
            form.setRowVisible(editor, self.editors.keys() == self._settings.keys() and self.holds(needs))

    def place_for(self, needs: Need) -> int:
        """For an added row: under the setting that it depends on, or else at the top."""
        return self.place_under(self.editors[needs[0]]) if needs else 0

    def place_under(self, editor: QWidget) -> int:
        place: Any = self.basic.getWidgetPosition(editor)
        return int(place[0]) + 1

    def holds(self, needs: Need) -> bool:
        return not needs or (
            _shown_value(self.editors[needs[0]]) == needs[1] and self.holds(self._settings[needs[0]].needs)
        )

    def values(self) -> dict[str, Any]:
        """Those that apply."""
        return {
            each.name: _value(self.editors[each.name]) for each in self._settings.values() if self.holds(each.needs)
        }

    def all_values(self) -> dict[str, Any]:
        return {name: _value(editor) for name, editor in self.editors.items()}

    def set_values(self, values: Mapping[str, Any]) -> None:
        for name in values.keys() & self.editors.keys():
            _set_value(self.editors[name], values[name])
        self._show_what_applies()

    def reset(self) -> None:
        self.set_values({setting.name: setting.default for setting in self._settings.values()})

    def _expand(self, expanded: bool) -> None:
        self._advanced_box.setVisible(expanded)
        self.expander.setArrowType(Qt.ArrowType.DownArrow if expanded else Qt.ArrowType.RightArrow)

    def _show_what_applies(self) -> None:
        for form, editor, needs in self._conditional:
            form.setRowVisible(editor, self.holds(needs))
        self._count_changes()

    def _count_changes(self) -> None:
        """So that nothing that is folded away can bear on a run unseen."""
        changed = [
            each.label
            for each in self._settings.values()
            if each.advanced and self.holds(each.needs) and _shown_value(self.editors[each.name]) != each.default
        ]
        changed += [box.accessibleName() for box in self._folded_choices if box.currentIndex() > 0]
        self.expander.setText("Advanced" + f" ({len(changed)} changed)" * bool(changed))
        self.expander.setToolTip(tooltip(", ".join(changed)))


def _form() -> QFormLayout:
    form = QFormLayout()
    form.setContentsMargins(0, 0, 0, 0)
    form.setVerticalSpacing(4)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
    return form


def _editor(setting: Setting) -> QWidget:
    low, high = setting.limits or (-1e9, 1e9)
    if setting.kind == "whole":
        box = QSpinBox()
        box.setRange(int(low) - setting.allows_auto, int(high))
        box.setSpecialValueText(AUTO_TEXT if setting.allows_auto else "")
        box.setProperty("allows_auto", setting.allows_auto)
        return box
    if setting.kind == "number":
        # The lowest value stands for Auto, so it must be none that the setting takes.
        number = NumberBox((0 if low else -SMALLEST_STEP) if setting.allows_auto else low, high)
        number.setSpecialValueText(AUTO_TEXT if setting.allows_auto else setting.placeholder)
        number.setProperty("allows_auto", setting.allows_auto)
        return number
    if setting.kind == "choice":
        return FittingBox(setting.choices)
    if setting.kind == "flag":
        return QCheckBox()
    return FittingLine(setting.placeholder, setting.default)


def _value(editor: Any) -> Any:
    if isinstance(editor, QSpinBox | QDoubleSpinBox):
        editor.interpretText()
    return _shown_value(editor)


def _shown_value(editor: Any) -> Any:
    if isinstance(editor, QSpinBox | QDoubleSpinBox):
        return "auto" if editor.property("allows_auto") and editor.value() == editor.minimum() else editor.value()
    if isinstance(editor, QComboBox):
        return editor.currentData()
    return editor.isChecked() if isinstance(editor, QCheckBox) else editor.text()


def _set_value(editor: Any, value: Any) -> None:
    if isinstance(editor, QComboBox):
        select(editor, value)
    elif isinstance(editor, QCheckBox):
        editor.setChecked(value)
    elif isinstance(editor, QLineEdit):
        editor.setText(value)
    else:
        editor.setValue(editor.minimum() if value == "auto" else value)
