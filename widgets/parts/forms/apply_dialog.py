"""A form that stays open until what it asks for has worked."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QPushButton, QWidget

from widgets.parts.controls import column, label


class ApplyDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, hint: str, width: int = 520) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(width)
        self.form, self.message = QFormLayout(), label(wrap=True, bold=True)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        self.apply = buttons.addButton("Apply", QDialogButtonBox.ButtonRole.ApplyRole)
        buttons.rejected.connect(self.reject)
        self.setLayout(
            column(self.form, label(hint, muted=True, wrap=True), self.message, buttons, margin=14, spacing=8)
        )
        self.apply.setDefault(True)
        self.message.hide()

    def say(self, problem: str) -> None:
        self.message.setText(problem)
        self.message.show()
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))


def side_button(caption: str) -> QPushButton:
    """Enter never presses it."""
    return QPushButton(caption, autoDefault=False)
