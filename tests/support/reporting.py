"""How the analyst saves a report."""


class Reporting:
    def report(self, path):
        self.command("report")
        self.press(self.dialog(), "Save as PDF…")
        self.give_file(path)
