"""Lists the classes of the map on show, for a result that has no materials."""

import numpy as np
from PySide6.QtCore import QObject

from app.engine.roi_measures import HECTARE
from app.gui.base.session import Session
from app.model.result import Planes, Result
from app.model.scene import Scene
from app.model.share_ranges import SHARE_RANGES, covers_of, hectares_text, range_text, share_text
from app.model.validations import best_estimate, checked_at, checks_of, class_map_of
from widgets.parts.lists.item_list import Listed
from widgets.views.materials.class_areas_view import ClassAreasView
from widgets.views.materials.endmembers_panel import EndmembersPanel


class ClassAreasController(QObject):
    def __init__(self, session: Session, view: ClassAreasView, in_place_of: EndmembersPanel) -> None:
        super().__init__(session)
        self._session, self._view, self._in_place_of = session, view, in_place_of
        self._runner = session.runner()
        self._listed: tuple[object, ...] = ()
        session.changed.connect(self._follow)
        session.endmembers_changed.connect(self._follow)

    def _follow(self) -> None:
        session, scene, result = self._session, self._session.scene, self._session.mapped
        planes, check, can_be_checked = None, None, False
        if scene and result and not session.endmembers:
            checks = checks_of(result, session.project.results_of(scene.id))
            maps = [each for each in result.planes if each.classes]
            planes = min(maps, key=lambda each: each.key != session.focus.layer, default=None)
            can_be_checked = bool(result.endmembers) or planes is class_map_of(result)
            check = best_estimate(checks) if can_be_checked else None
        if (planes, check) == self._listed:
            return
        self._listed = planes, check
        self._runner.cancel()
        self._view.show_classes((), "")
        self._view.hide()
        self._in_place_of.setVisible(planes is None)
        if scene and result and planes:
            self._view.show()
            unchecked = ", and unchecked" * can_be_checked
            standing = f"{checked_at(check)}." if check else f"These figures are as mapped{unchecked}."
            self._runner.start(
                lambda: _classes(result, planes, check, scene), lambda items: self._view.show_classes(items, standing)
            )


def _classes(result: Result, planes: Planes, check: Result | None, scene: Scene) -> list[Listed]:
    if result.endmembers:
        covers, hectares = covers_of(result, check), mapped_hectares(result, check, scene)
        names = (*result.shown_names, *(each.name for each in covers[len(result.endmembers) :]))
        return [
            Listed(
                at,
                name,
                each.colour,
                False,
                (share_text(each.share), each.range_text, hectares_text(each.share, hectares)),
            )
            for at, (name, each) in enumerate(zip(names, covers, strict=True))
        ]
    counts = sum(np.bincount(row, minlength=len(planes.classes) + 1) for row in planes.data[0])
    counts = np.asarray(counts)[1 : len(planes.classes) + 1]
    whole = max(_pixels_with_data(result), int(counts.sum()), 1)
    shares = {name: (count / whole, "") for (name, _), count in zip(planes.classes, counts.tolist(), strict=True)}
    hectares = scene.pixel_area_m2 and scene.pixel_area_m2 * whole / HECTARE
    if check:
        found, hectares = check.figures, check.figures.get("mapped_hectares")
        for name, share, ends in zip(found["names"], found["shares"], found[SHARE_RANGES], strict=True):
            shares[name] = share, range_text(*ends)
    listed = []
    for at, (name, colour) in enumerate(planes.classes):
        share, within = shares[name]
        listed.append(Listed(at, name, colour, False, (share_text(share), within, hectares_text(share, hectares))))
    return listed


def mapped_hectares(result: Result, check: Result | None, scene: Scene) -> float | None:
    """Give the area that a result's materials share, if the pixels' size is known."""
    if check:
        return check.figures.get("mapped_hectares")
    return scene.pixel_area_m2 and scene.pixel_area_m2 * result.figures["pixels"] / HECTARE


def _pixels_with_data(result: Result) -> int:
    """A pixel of no class may still have data, which a score for it shows."""
    if "pixels" in result.figures:
        return int(result.figures["pixels"])
    score = next((each for each in result.planes if not each.classes), None)
    return sum(int(np.isfinite(row).sum()) for row in score.data[0]) if score else 0
