"""What a scene's values are."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import is_non_negative
from algorithms.spectra.scale import AIR_BANDS_NM, shows_the_air, shows_the_detector, white_of
from app.engine.sampling import overview_grid
from app.model.overrides import Quantity
from app.model.scene import Scene

PIXELS_JUDGED, USUAL_BAND, SUNLIGHT_NM, FEW_BANDS = 600, 0.8, (350, 2600), 20
QUANTITY_LABELS = {"reflectance": "Reflectance", "radiance": "Radiance", "counts": "Raw counts", "unknown": "Unknown"}


@dataclass(frozen=True)
class Contents:
    quantity: Quantity
    why: str
    white: float | None = None
    """What a reflectance of 1 reads, if that can be told."""
    is_inferred: bool = True

    @property
    def label(self) -> str:
        return QUANTITY_LABELS[self.quantity] + {100: " in percent", 10_000: " × 10,000"}.get(int(self.white or 1), "")

    @property
    def sentence(self) -> str:
        return f"{self.label}, {self.why}"


def contents_of(scene: Scene) -> Contents:
    pixels = scene.pixels(*overview_grid(scene, PIXELS_JUDGED))
    pixels = pixels[np.isfinite(pixels).any(axis=1)]
    bands = np.isfinite(pixels).sum(axis=0) >= max(USUAL_BAND * len(pixels), 1)
    pixels = np.nan_to_num(pixels[:, bands].astype(np.float64), posinf=0, neginf=0)
    white = white_of(pixels) if pixels.size else None
    if stated := scene.overrides.holds or scene.quantity:
        why = "as you set" if scene.overrides.holds else "by its calibration" if scene.calibration else "as it was made"
        is_calibrated = scene.calibration and scene.calibration.gives_reflectance
        return Contents(stated, why, None if stated != "reflectance" else 1.0 if is_calibrated else white, False)
    if any(each.remedy and each.remedy.action == "calibrate" for each in (scene.as_read or scene).notices):
        return Contents("counts", "since its camera's reference frames lie beside it")
    if scene.wavelengths_nm is None or not pixels.size or not is_non_negative(pixels):
        return Contents("unknown", "since its file does not say, and its values do not show")
    axis = scene.wavelengths_nm[scene.good_bands][bands]
    if shows_the_detector(pixels, axis) and (white != 1 or not shows_the_air(pixels, axis)):
        return Contents("counts", "it seems: its spectra fade toward both ends, as a detector's response does")
    if shows_the_air(pixels, axis):
        return Contents("radiance", "it seems: its spectra dip where the air absorbs")
    air_would_show = len(axis) > FEW_BANDS and any((np.abs(axis - at) <= reach).any() for at, reach, *_ in AIR_BANDS_NM)
    is_sunlight = SUNLIGHT_NM[0] < np.median(axis) < SUNLIGHT_NM[1]
    if is_sunlight and (white == 1 or (white and air_would_show)):
        return Contents("reflectance", "it seems from its values", white)
    return Contents("unknown", "since its file does not say, and its values do not show")
