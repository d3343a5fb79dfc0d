"""What the analyst last wrote on a report, and chose for it."""

import hashlib
from contextlib import suppress

from PySide6.QtCore import QSettings

from app.gui.base.session import Session
from app.model.district_tables import subject_of
from app.model.result import Result
from app.model.scene import Scene
from app.report.contents import SECTIONS, ReportOptions

OF_A_SCENE = ("title", "place", "notes")


class ReportChoices:
    """The author and the sections hold for every report. The rest belongs to one file, and goes to no other client."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._ticked: dict[str, set[str]] = {}
        """By the id of a reported result, those of the results that were added to it."""

    def options_for(self, scene: Scene) -> ReportOptions:
        settings, key, metres = QSettings(), _key_of(scene), None
        title, place, notes = (str(settings.value(f"{key}/{name}", "")) for name in OF_A_SCENE)
        left_out = str(settings.value("report/left_out", "")).split()
        with suppress(ValueError):
            metres = float(str(settings.value(f"{key}/pixel_metres", ""))) or None
        sections = tuple(name for name in SECTIONS if name not in left_out)
        return ReportOptions(title, str(settings.value("report/author", "")), place, notes, sections, metres)

    def remember(self, scene: Scene, options: ReportOptions, result: Result, ticked: set[str]) -> None:
        settings, self._ticked[self._subject_id(result)] = QSettings(), ticked
        for name in (*OF_A_SCENE, "pixel_metres"):
            settings.setValue(f"{_key_of(scene)}/{name}", str(getattr(options, name) or ""))
        settings.setValue("report/author", options.author)
        settings.setValue("report/left_out", " ".join(name for name in SECTIONS if name not in options.sections))

    def offered_with(self, result: Result) -> list[Result]:
        """List the scene's other results. Checks and tables of districts come with their maps."""
        results = self._session.project.results_of(result.scene_id)
        subject = subject_of(result, results)
        return [each for each in results if each is not subject and subject_of(each, results) is each]

    def companions_of(self, result: Result) -> list[Result]:
        """List those that the analyst ticked for a report on that result."""
        ticked = self._ticked.get(self._subject_id(result), ())
        return [each for each in self.offered_with(result) if each.id in ticked]

    def _subject_id(self, result: Result) -> str:
        return subject_of(result, self._session.project.results_of(result.scene_id)).id


def _key_of(scene: Scene) -> str:
    origin = f"{scene.source.location} {scene.source.files[:1]}"
    return f"report/{hashlib.sha256(origin.encode(errors='replace')).hexdigest()[:16]}"
