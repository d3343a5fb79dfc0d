"""The input of a map's check: one that was made in the window, or a file of answers."""

from dataclasses import dataclass

from app.engine.checking.check import Check
from app.engine.checking.continuing import reopened
from app.engine.checking.places import ANSWERS, Places
from app.engine.checking.reading import read_check
from app.engine.inputs.base import Given, Input, Offer, Shelf
from app.engine.inputs.cover_maps import MAP, CoverMap
from app.model.result import Result
from app.model.scene import Scene, Source
from app.model.validations import best_estimate, checks_of


@dataclass(frozen=True)
class CheckInput(Input[Places | Result]):
    of: str = MAP.name
    """The input whose map it must check."""

    patterns = ANSWERS.patterns

    def load(self, location: str, scene: Scene) -> Given[Places | Result]:
        given = ANSWERS.load(location, scene)
        return Given(given.value, given.source, given.notices)

    def offers_for(self, shelf: Shelf, map_id: str) -> dict[str, Offer[Places | Result]]:
        """Offer the check that gives that result's figures, if it has one."""
        subject = shelf.project.result(map_id)
        best = best_estimate(checks_of(subject, shelf.project.results_of(shelf.scene.id))) if subject else None
        return {best.id: Offer(best.title, lambda: Given(best, Source(best.title)))} if best else {}


def check_in(answers: Places | Result, cover: CoverMap) -> Check:
    """Read either kind as a check of that map."""
    return read_check(answers, cover) if isinstance(answers, Places) else reopened(answers, cover)
