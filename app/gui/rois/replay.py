"""Has the ROI table follow the candidates of a run, from a sample of each ROI's pixels."""

import numpy as np
from PySide6.QtCore import QObject

from algorithms.arrays import Floats, has_data
from app.engine.fitting import draft_for
from app.gui.base.session import Session
from app.gui.rois.roi_list import RoiListController
from app.model.roi import Roi
from app.model.scene import Scene
from widgets.views.rois.roi_table_view import RoiTableView

PIXELS_JUDGED, MOST_ROIS = 300, 50


class RoiReplay(QObject):
    def __init__(self, session: Session, table: RoiTableView, rois: RoiListController) -> None:
        super().__init__(session)
        self._session, self._table, self._rois = session, table, rois
        self._runner = session.runner()
        self._samples: dict[Roi, Floats] = {}
        self._is_following = False
        for signal in (session.endmembers_changed, rois.measured_changed):
            signal.connect(self._follow)

    def _follow(self) -> None:
        session = self._session
        scene, members, rois, samples = session.scene, session.passing, session.rois[:MOST_ROIS], self._samples
        was_following, self._is_following = self._is_following, bool(members and rois and session.is_replaying)
        self._table.export.setEnabled(not self._is_following)
        if not (scene and members and self._is_following):
            self._runner.cancel()
            self._samples = {}
            if was_following:
                self._rois.fill_table()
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

        self._runner.start(groups, lambda made: self._table.show_groups(("Name", "Cover"), made), interrupt=False)


def _sample(roi: Roi, scene: Scene) -> Floats:
    rows, cols = np.divmod(roi.pixels.positions(roi.grid), scene.cols)
    some = np.sort(np.random.default_rng(0).permutation(len(rows))[:PIXELS_JUDGED])
    return scene.on_all_bands(scene.pixels_at(rows[some], cols[some], scene.good_bands))
