"""The status bar: the pixel under the cursor, and whatever is under way."""

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from app.engine.fitting import draft_for
from app.engine.work import Progress
from app.gui.base.session import Pixel, Session
from app.gui.base.tasks import Runner
from app.gui.image import ImageController, Layer
from app.model.result import FRACTIONS, UNASSIGNED, legend_of
from app.model.scene import Scene
from widgets.parts.controls import label, tool_button
from widgets.views.image.image_view import RGB, ImageView

STEPS = 1000


class StatusController(QObject):
    def __init__(self, session: Session, bar: QStatusBar, image: ImageController, view: ImageView) -> None:
        super().__init__(session)
        self._session, self._image, self._view = session, image, view
        self._runner = session.runner()
        self._under_way: dict[QObject, Progress] = {}
        self.readout, self.stage, self._bar = label(), label(), QProgressBar()
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.readout.setIndent(6)
        self._bar.setFixedSize(130, 12)
        self._bar.setTextVisible(False)
        self.cancel = tool_button("close-circle-outline", "Cancel")
        self.cancel.clicked.connect(self._cancel)
        bar.setFixedHeight(self.cancel.sizeHint().height() + 5)
        bar.addWidget(self.readout, 1)
        for part in (self.stage, self._bar, self.cancel):
            bar.addPermanentWidget(part)
        session.progressed.connect(self._show_progress)
        for signal in (session.pixel_changed, session.scene_changed, session.endmembers_changed, image.drawn):
            signal.connect(self._read_pixel)
        self._show_progress(self, None)

    def _read_pixel(self) -> None:
        scene, layer, display = self._session.scene, self._image.layer, self._view.display
        pixel = self._session.hovered or self._session.picked
        if scene is None or layer is None or pixel is None:
            self._runner.cancel()
            size = scene and f"{scene.rows:,} × {scene.cols:,} pixels, {scene.bands} band{'s' * (scene.bands > 1)}"
            self.readout.setText(size or "")
            return
        bands = list(display.rgb_bands) if display.colours == RGB else [display.band]
        session = self._session
        members, is_passing, mode = session.shown_endmembers, session.passing is not None, session.passing_unmixing
        relights = session.passing_is_relit
        planes, rest = (session.result and session.result.part(key) for key in (FRACTIONS, UNASSIGNED))

        def fractions() -> dict[str, float]:
            if members and is_passing:
                model = draft_for(scene, members, mode, relights=relights)
                amounts = model.solve(scene.good_spectrum(*pixel)[None, model.bands]).fractions[0]
            else:
                amounts = planes.data[:, *pixel] if planes and members else np.empty(0)
                amounts = np.append(amounts, rest.data[0, *pixel]) if rest and len(amounts) else amounts
            names = [name for name, _ in legend_of(members, amounts[len(members) :].sum() > 0)] if members else ()
            return dict(zip(names, amounts.tolist(), strict=False))

        self._runner.start(
            lambda: _describe(scene, layer, pixel, bands, fractions()), self.readout.setText, interrupt=False
        )

    def _show_progress(self, source: QObject, progress: Progress | None) -> None:
        self._under_way.pop(source, None)
        if progress is not None:
            self._under_way[source] = progress
        newest, shown = next(reversed(self._under_way.items()), (None, None))
        self.stage.setText(shown.stage if shown else "")
        self._bar.setVisible(shown is not None)
        self.cancel.setVisible(isinstance(newest, Runner))
        if shown:
            self._bar.setMaximum(0 if shown.done is None else STEPS)
            self._bar.setValue(int((shown.done or 0) * STEPS))

    def _cancel(self) -> None:
        newest = next(reversed(self._under_way), None)
        if isinstance(newest, Runner):
            newest.cancel()


def _describe(scene: Scene, layer: Layer, pixel: Pixel, bands: list[int], fractions: dict[str, float]) -> str:
    row, col = pixel
    parts = [f"row {row}, col {col}"]
    if placed := scene.georeference:
        if position := placed.longitude_latitude(col + 0.5, row + 0.5):
            east, north = position
            parts.append(f"{abs(north):.5f}° {'NS'[north < 0]} {abs(east):.5f}° {'EW'[east < 0]}")
        else:
            parts.append("x {:.2f}, y {:.2f}".format(*placed.to_map(col + 0.5, row + 0.5)))
    values = layer.source.spectrum(row, col)[bands]
    if not np.isfinite(values).any():
        parts.append("no class" if layer.classes else "no data")
    elif not layer.classes:
        parts.append(", ".join(f"{value:.5g}" for value in values))
    if largest := sorted((name for name in fractions if fractions[name] >= 0.005), key=lambda name: -fractions[name]):
        parts.append(", ".join(f"{name} {fractions[name]:.0%}" for name in largest[:4]))
    return " · ".join(parts)
