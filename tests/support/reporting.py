"""How the analyst saves a report."""

from PySide6.QtCore import QPoint


class Reporting:
    def report(self, path, also=()):
        """Save the selected result's report, with any further results ticked."""
        self.command("report")
        for result in also:
            box = self.dialog().results[result.id]
            self.click(box, QPoint(8, box.height() // 2))
        self.press(self.dialog(), "Save as PDF…")
        self.give_file(path)
