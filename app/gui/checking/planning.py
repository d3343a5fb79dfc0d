"""Keeps the number of places and the precision in step, whichever the analyst sets."""

import numpy as np
from PySide6.QtCore import QObject

from algorithms.arrays import Integers
from algorithms.checking.design import MOST_PLACES, PLANNED_ACCURACY, count_for, expected_margin, fewest_places
from app.engine.checking.stratifying import StratifiedMap, usual_count
from app.model.result import Result
from app.model.share_ranges import SHARE_RANGES
from widgets.parts.controls import quietly, select
from widgets.views.checking.check_panel import PlanPage


class Planning(QObject):
    def __init__(self, page: PlanPage) -> None:
        super().__init__(page)
        self._page, self._scale = page, 1.0
        self._pixels: Integers = np.ones(1, np.intp)
        page.count.valueChanged.connect(self._follow_count)
        page.level.currentIndexChanged.connect(self._follow_count)
        page.margin.valueChanged.connect(self._follow_margin)

    def show(self, stratified: StratifiedMap, so_far: Result | None) -> None:
        """Plan a new sample, or more places for one that has begun. Its answers then say how precise those will be."""
        page, self._pixels, self._scale = self._page, stratified.strata.pixels, 1.0
        figures = so_far.figures if so_far else {}
        if margin := widest_margin(so_far):
            self._scale = margin / expected_margin(self._pixels, figures["answered"], figures["level"])
        with quietly(page.count, page.level):
            most = min(MOST_PLACES, int(self._pixels.sum()))
            page.count.setRange(max(fewest_places(self._pixels), figures.get("places", 0)), most)
            page.count.setValue(max(usual_count(stratified), figures.get("places", 0) * 3 // 2))
            select(page.level, figures.get("level"))
        page.start.setText("Go on" if so_far else "Start")
        basis = "from your answers so far" if margin else f"for a map that is right at {PLANNED_ACCURACY:.0%} of places"
        page.foreseen.setText(f"Set either, and the other follows. The precision is foreseen {basis}.")
        self._follow_count()

    def _follow_count(self) -> None:
        page = self._page
        margin = expected_margin(self._pixels, page.count.value(), page.level.currentData())
        with quietly(page.margin):
            page.margin.setValue(100 * self._scale * margin)

    def _follow_margin(self) -> None:
        page = self._page
        count = count_for(self._pixels, page.margin.value() / 100 / self._scale, page.level.currentData())
        with quietly(page.count):
            page.count.setValue(count)
        if page.count.value() in (page.count.minimum(), page.count.maximum()):
            self._follow_count()


def widest_margin(check: Result | None) -> float | None:
    """Give half the width of its widest range, if it has any."""
    ranges = check.figures.get(SHARE_RANGES) if check else None
    return max(high - low for low, high in ranges) / 2 if ranges else None
