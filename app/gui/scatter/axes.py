"""Which axes the scatter has, and the cloud on them."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal

from app.gui.base.scene_overview import Overview
from app.gui.base.session import Session
from app.gui.scatter.cloud import Cloud, band_cloud, component_cloud, fraction_cloud, pair_cloud, plane_cloud
from app.model.bands import band_label, colour_bands
from widgets.parts.controls import select
from widgets.views.scatter.scatter_view import ScatterView

USUAL_COMPONENTS = 4
MOST_AXES = 24


class ScatterAxes(QObject):
    changed = Signal()

    def __init__(self, session: Session, view: ScatterView) -> None:
        super().__init__(session)
        self._session, self._view = session, view
        self._runner = session.runner()
        self.cloud: Cloud | None = None
        self._labels: list[str] = []
        self._kind_built = ""
        self.ticked: dict[str, list[int]] = {}
        """The dimensions that the analyst chose, by the kind of axes."""
        session.overview_changed.connect(self.rebuild)
        session.result_changed.connect(self._follow_result)
        view.axes.currentIndexChanged.connect(self.rebuild)
        view.dimensions.changed.connect(self._tick)

    @property
    def kind(self) -> str:
        return str(self._view.axes.currentData())

    def rebuild(self) -> None:
        self._runner.cancel()
        overview = self._session.overview
        labels, usual, build = self._plan(overview) if overview else ([], [], None)
        chosen = [at for at in self.ticked.get(self.kind, ()) if 0 <= at < len(labels)]
        chosen = chosen[:MOST_AXES] if len(chosen) > 1 else usual
        if (labels, chosen) != (self._labels, self._view.dimensions.ticked):
            self._labels = labels
            self._view.dimensions.set_items(labels, chosen)
        if build and len(chosen) > 1:
            self._runner.start(partial(build, chosen), self._set_cloud)
        if self.cloud and not (
            build
            and len(chosen) > 1
            and overview
            and overview.scene is self.cloud.scene
            and self._kind_built == self.kind
        ):
            self._set_cloud(None)
        self._explain()

    def _plan(self, overview: Overview) -> tuple[list[str], list[int], Callable[[list[int]], Cloud] | None]:
        """The dimensions on offer, the usual choice, and what builds a cloud on a choice."""
        scene, result = overview.scene, self._session.result
        if self.kind in ("components", "face"):
            every = list(range(len(overview.scores)))
            usual = every if self.kind == "face" else every[:USUAL_COMPONENTS]
            return [f"PC {at + 1}" for at in every], usual, partial(component_cloud, overview)
        if self.kind == "bands":
            usual = sorted(
                {
                    *colour_bands(scene),
                    *scene.good_bands[[len(scene.good_bands) // 3, -len(scene.good_bands) // 5]].tolist(),
                }
            )
            return [band_label(scene, band) for band in range(scene.bands)], usual, partial(band_cloud, overview)
        planes = result.planes[0] if result and result.planes else None
        if planes is None or result is None or (result.endmembers is None and self.kind == "barycentric"):
            return [], [], None
        if against := result.part(planes.plotted_against):
            return [planes.names[0], against.names[0]], [0, 1], lambda _: pair_cloud(scene, planes, against)
        if result.endmembers is None:
            return (
                list(planes.names),
                list(range(len(planes.names)))[:USUAL_COMPONENTS],
                partial(plane_cloud, scene, planes),
            )
        shown = result.as_shown(result.endmembers)
        return list(shown.names), list(range(len(shown))), partial(fraction_cloud, scene, planes, shown)

    def _explain(self) -> None:
        view, has_scene = self._view, self._session.scene is not None
        view.set_filled(self.cloud is not None)
        view.axes.setEnabled(has_scene)
        view.dimensions.setEnabled(self.cloud is not None and self.kind not in ("face", "barycentric"))
        needs_result = self.kind in ("fractions", "barycentric")
        view.body.hint.setText(
            "These axes need a result with several planes. Press Run first." if has_scene and needs_result
            else "" if self._runner.busy or (has_scene and self._session.overview is None and self._session.busy)
            else "A cloud needs at least two bands with data." if has_scene
            else "Once a cube is open, its pixels appear here as a cloud."
        )  # fmt: skip

    def _set_cloud(self, cloud: Cloud | None) -> None:
        self._kind_built = self.kind
        self.cloud = cloud if cloud and cloud.points.size else None
        self._explain()
        self.changed.emit()

    def _follow_result(self) -> None:
        if self.kind in ("fractions", "barycentric"):
            self.rebuild()

    def turn_to_pair(self) -> None:
        """Plot a result's two planes against each other, ready for the lasso."""
        select(self._view.axes, "fractions")
        self._view.lasso.setChecked(True)

    def _tick(self) -> None:
        self.ticked[self.kind] = self._view.dimensions.ticked
        self.rebuild()
