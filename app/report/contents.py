"""What a report is to say, and about what."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from app.demos.catalog import is_simulated_at
from app.engine.roi_measures import Measured
from app.engine.runs.meanings import with_names
from app.model.district_tables import DISTRICTS_TABLE, measures, subject_of
from app.model.notice import Notice
from app.model.result import Result
from app.model.scene import Scene
from app.model.share_ranges import Cover, covers_of
from app.model.validations import DESIGN, best_estimate, checks_of
from app.report.check_names import with_names_of
from app.report.pictures import MapPicture, to_scale

SECTIONS = {
    "rois": "Cover by district or ROI",
    "materials": "Each material's map and spectrum",
    "maps": "Other maps, plots and tables",
    "validation": "Checks of the figures",
    "limits": "Limits",
    "method": "Method and references",
}
"""Those after the main map, in their order."""


@dataclass(frozen=True)
class ReportOptions:
    title: str = ""
    author: str = ""
    place: str = ""
    notes: str = ""
    sections: tuple[str, ...] = tuple(SECTIONS)
    pixel_metres: float | None = None
    """For a scene with no map position, so that areas can be given."""


@dataclass(frozen=True, eq=False)
class Report:
    result: Result
    scene: Scene
    rois: Sequence[Measured] = ()
    checks: Sequence[Result] = ()
    others: Sequence[Result] = ()
    """Tables of its districts, and any further results that were asked for, with their own checks and districts."""
    options: ReportOptions = field(default_factory=ReportOptions)
    day: date = field(default_factory=date.today)

    @property
    def results(self) -> tuple[Result, ...]:
        return (self.result, *self.others)

    @property
    def is_simulated(self) -> bool:
        """The scene, or the one that it was made from."""
        return is_simulated_at(self.result.origin.inputs.get("cube", self.scene.source).location)

    @cached_property
    def labelled(self) -> Result:
        """Its result, with the names that the window shows, such as `Alunite?`."""
        members, shown = self.result.endmembers or (), self.result.shown_names
        return with_names(
            self.result, {it.id: name for it, name in zip(members, shown, strict=True) if name != it.name}
        )

    @cached_property
    def labelled_checks(self) -> list[Result]:
        """Its checks, with those names too."""
        return [with_names_of(self.labelled, each) for each in self.checks]

    @property
    def districts(self) -> list[Result]:
        return _tables(self.result, self.others)

    @cached_property
    def further(self) -> list["Report"]:
        """A report for each further result, so that no figure of one is given as another's."""
        return [
            replace(self, result=each, rois=(), checks=checks_of(each, self.others), others=_tables(each, self.others))
            for each in self.others
            if subject_of(each, self.results) is each
        ]

    @property
    def estimate(self) -> Result | None:
        """The check that gives its checked shares, which may be its result itself."""
        return best_estimate((self.result, *self.checks))

    @cached_property
    def covers(self) -> list[Cover]:
        """Its best figures, under the names of `labelled`."""
        return covers_of(self.labelled, self.estimate)

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        beside = (
            *self.labelled_checks,
            *(it for each in self.further for it in (each.labelled, *each.labelled_checks)),
        )
        further = (notice.about(each.title) for each in beside for notice in each.all_notices)
        return tuple(dict.fromkeys((*self.labelled.notices_on(self.scene), *further)))

    @property
    def pixel_area_m2(self) -> float | None:
        side = self.options.pixel_metres
        return self.scene.pixel_area_m2 or (side**2 if side else None)

    def to_scale(self, picture: MapPicture) -> MapPicture:
        return to_scale(picture, self.scene, self.options.pixel_metres)

    def area_of(self, measured: Measured) -> float | None:
        """Its mapped area, in m²."""
        return measured.area_m2 or (self.pixel_area_m2 and self.pixel_area_m2 * measured.extent)


def arranged(
    selected: Result, ticked: Sequence[Result], beside: Sequence[Result]
) -> tuple[Result, list[Result], list[Result]]:
    """Give the `result`, `checks` and `others` of a report, from all the results `beside` the selected one."""
    leader, *further = dict.fromkeys(subject_of(each, beside) for each in (selected, *ticked))
    others = _latest(_tables(leader, beside), selected)
    for each in further:
        others += [each, *_latest([*checks_of(each, beside), *_tables(each, beside)], selected)]
    return leader, _latest(checks_of(leader, beside), selected), others


def _tables(subject: Result, beside: Sequence[Result]) -> list[Result]:
    return [each for each in beside if measures(each, subject)]


def _latest(results: Sequence[Result], selected: Result) -> list[Result]:
    """Keep one of each kind, since two samples, or two runs on the same plots, would give a figure in two ways.

    That is the selected one, or else the sample that the window's figures come from, or else the latest.
    """

    def kind_of(result: Result) -> object:
        if result.figures.get(DESIGN, "chosen") != "chosen":
            return DESIGN
        districts = (row[0] for table in result.tables if table.key == DISTRICTS_TABLE for row in table.rows)
        return result.origin.tool, *(
            tuple(districts) or (it.location for it in result.origin.inputs.values() if it.files)
        )

    best = best_estimate(results)
    kept = {kind_of(each): each for each in sorted(results, key=lambda each: (each is selected, each is best))}
    return [each for each in results if each in kept.values()]
