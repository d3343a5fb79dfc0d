"""Fills the table of each ROI's cover. During a run it follows the candidates, from a sample of each ROI's pixels."""

from dataclasses import replace
from math import isfinite

import numpy as np
from PySide6.QtCore import QObject

from algorithms.arrays import Floats, has_data
from app.engine.fitting import draft_for
from app.engine.roi_measures import area_covered, area_text, classes_in, roi_table
from app.gui.base import dialogs
from app.gui.base.session import Session
from app.gui.rois.roi_list import RoiListController
from app.model.roi import Roi
from app.model.scene import Scene
from app.model.share_ranges import range_text
from widgets.views.rois.roi_table_view import RoiTableView

PIXELS_JUDGED, MOST_ROIS = 300, 50


class RoiTableController(QObject):
    def __init__(self, session: Session, table: RoiTableView, rois: RoiListController) -> None:
        super().__init__(session)
        self._session, self.view, self._rois = session, table, rois
        self._runner = session.runner()
        self._samples: dict[Roi, Floats] = {}
        self._is_following = False
        table.export.clicked.connect(self._export)
        rois.measured_changed.connect(self._fill)
        for signal in (session.endmembers_changed, rois.measured_changed):
            signal.connect(self._follow)
        self._fill()
        self._follow()

    def _fill(self) -> None:
        result, groups = self._rois.measured_result, []
        shown = result.as_shown(result.endmembers) if result and result.endmembers else None
        names = classes_in(replace(result, endmembers=shown)) if result else []
        has_areas = any(each.area_m2 for each in self._rois.measured)
        standing = "As mapped. The ranges allow for the check." if self._session.check else "As mapped, and unchecked"
        self.view.standing.setText(standing * bool(names))
        for each in self._rois.measured:
            fractions = () if each.fractions is None else each.fractions
            shares = [f"{value:.1%}" if isfinite(value) else "–" for value in fractions]
            ranges = () if each.ranges is None else each.ranges.tolist()
            for at, ends in enumerate(ranges if each.extent else ()):
                shares[at] += f" ({range_text(*ends)})"
            areas = [area_text(area_covered(value, each.area_m2)) for value in fractions]
            pixels = f"{each.pixels:,}" + (" pixel" + "s" * (each.pixels != 1)) * bool(names)
            groups.append([(each.roi.name, pixels, area_text(each.area_m2)), *zip(names, shares, areas, strict=False)])
        self.view.show_groups(("Name", "Cover" if names else "Pixels", *["Area"] * has_areas), groups)

    def _export(self) -> None:
        save = self._session.table_saver(roi_table(self._rois.measured, self._session.result))
        dialogs.ask_save_file(
            self.view.window(), "Export the table", {"CSV": "*.csv"}, "rois.csv", save, self._session.scene
        )

    def _follow(self) -> None:
        session = self._session
        scene, members, rois, samples = session.scene, session.passing, session.rois[:MOST_ROIS], self._samples
        was_following, self._is_following = self._is_following, bool(members and rois and session.is_replaying)
        self.view.export.setEnabled(not self._is_following)
        if not (scene and members and self._is_following):
            self._runner.cancel()
            self._samples = {}
            if was_following:
                self._fill()
            return

        relights = session.passing_is_relit

        def groups() -> list[list[tuple[str, str]]]:
            model, made = draft_for(scene, members, "fcls", relights=relights), []
            for roi in rois:
                if roi not in samples:
                    samples[roi] = _sample(roi, scene)
                pixels = samples[roi][:, model.bands]
                pixels = pixels[has_data(pixels)]
                cover = model.solve(pixels).fractions.mean(axis=0) if len(pixels) else ()
                shares = [f"≈ {each:.0%}" for each in cover] or ["–"] * len(members)
                made.append([(roi.name, ""), *zip(members.names, shares, strict=True)])
            return made

        self._runner.start(groups, lambda made: self.view.show_groups(("Name", "Cover"), made), interrupt=False)


def _sample(roi: Roi, scene: Scene) -> Floats:
    rows, cols = np.divmod(roi.pixels.positions(roi.grid), scene.cols)
    some = np.sort(np.random.default_rng(0).permutation(len(rows))[:PIXELS_JUDGED])
    return scene.on_all_bands(scene.pixels_at(rows[some], cols[some], scene.good_bands))
