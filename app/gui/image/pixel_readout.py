"""Says in the status bar what is under the cursor: its place, its values and its fractions."""

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QLabel

from app.engine.fitting import draft_for
from app.gui.base.session import Pixel, Session
from app.gui.image.band_viewer import ImageController
from app.gui.image.rendering import Layer
from app.model.result import FRACTIONS, UNASSIGNED, legend_of
from app.model.scene import Scene
from widgets.views.image.image_view import RGB, ImageView


class PixelReadout(QObject):
    def __init__(self, session: Session, readout: QLabel, image: ImageController, view: ImageView) -> None:
        super().__init__(session)
        self._session, self._readout, self._image, self._view = session, readout, image, view
        self._runner = session.runner()
        for signal in (session.pixel_changed, session.scene_changed, session.endmembers_changed, image.drawn):
            signal.connect(self._read_pixel)

    def _read_pixel(self) -> None:
        scene, layer, display = self._session.scene, self._image.layer, self._view.display
        pixel = self._session.hovered or self._session.picked
        if scene is None or layer is None or pixel is None:
            self._runner.cancel()
            size = scene and f"{scene.rows:,} × {scene.cols:,} pixels, {scene.bands} band{'s' * (scene.bands > 1)}"
            self._readout.setText(size or "")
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
            lambda: _describe(scene, layer, pixel, bands, fractions()), self._readout.setText, interrupt=False
        )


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
