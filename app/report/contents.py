"""What a report is to say, and about what."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from app.demos.catalog import is_simulated_at
from app.engine.roi_measures import Measured
from app.engine.runs.meanings import with_names
from app.model.notice import Notice
from app.model.result import Result
from app.model.scene import Scene
from app.model.share_ranges import Cover, covers_of
from app.model.suggestions import guessed_names
from app.model.validations import best_estimate, with_its_checks

SECTIONS = {
    "rois": "ROIs and their cover",
    "materials": "Each material's map and spectrum",
    "maps": "Other maps, plots and tables",
    "validation": "Validation",
    "limits": "Limits",
    "method": "Method and references",
}
"""Those after the first page, in their order."""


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
    """Further results of the scene, such as an absorption's map beside the minerals."""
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
        """Its result, with a guess beside each name that is only a number, so that it still matches the files."""
        result = self.result
        if result.endmembers is None:
            return result
        guesses = guessed_names(result.endmembers, result.suggestions)
        named = (each for each in result.endmembers if each.id in guesses)
        return with_names(result, {each.id: f"{each.name} ({_guess(result, each.id)}?)" for each in named})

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
        further = (notice.about(each.title) for each in (*self.others, *self.checks) for notice in each.all_notices)
        return tuple(dict.fromkeys((*self.labelled.notices_on(self.scene), *further)))

    @property
    def pixel_area_m2(self) -> float | None:
        side = self.options.pixel_metres
        return self.scene.pixel_area_m2 or (side**2 if side else None)

    def area_of(self, measured: Measured) -> float | None:
        """Its mapped area, in m²."""
        return measured.area_m2 or (self.pixel_area_m2 and self.pixel_area_m2 * measured.extent)


def arranged(chosen: Sequence[Result], beside: Sequence[Result]) -> tuple[Result, tuple[Result, ...], list[Result]]:
    """The result that leads a report on those chosen, its checks among those `beside` them, and the rest."""
    subjects = list(dict.fromkeys(with_its_checks(each, beside)[0] for each in chosen))
    leader = next((each for each in subjects if each.endmembers), subjects[0])
    return leader, with_its_checks(leader, beside)[1], [each for each in subjects if each is not leader]


def _guess(result: Result, member_id: int) -> str:
    name = str(result.suggestions[member_id]["suggestion"])
    return name if name[1:2].isupper() or "-" in name[:3] else name[0].lower() + name[1:]
