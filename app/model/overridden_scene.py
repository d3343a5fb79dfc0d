"""Applies the analyst's overrides to a scene. Whatever takes reading files or pixels is worked out beforehand."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from algorithms.errors import InputError
from algorithms.preparation.smoothing import Smoother
from app.model.bands import band_axis, bands_within, ranges_text
from app.model.cube import CroppedCube
from app.model.notice import note
from app.model.overrides import Overrides
from app.model.preparation import Account, Calibration, Preparation
from app.model.scene import Scaling, Scene

OVERRIDDEN = {
    "wavelengths_nm": "wavelengths",
    "scale": "scale",
    "offset": "offset",
    "no_data": "no-data",
    "crop": "extent",
}
SMOOTHING_WINDOWS = range(5, 102, 2)


def overridden(scene: Scene, preparation: Preparation | None = None, **changes: Any) -> Scene:
    """The scene as read, under its overrides with these changes. It keeps its id, and its preparation if given none."""
    original, wanted = scene.as_read or scene, replace(scene.overrides, **changes)
    preparation = preparation or scene.preparation
    result = replace(
        original, as_read=original, overrides=wanted, preparation=preparation, id=scene.id, name=scene.name
    )
    result = _with_product_masks(_as_stated(result, wanted), applied=wanted.product_masks is not False)
    if preparation.calibration:
        result = _calibrated(result, preparation.calibration)
    if wanted.crop:
        result = _cropped(result, wanted.crop)
    if masking := preparation.masking:
        kept = masking.kept if result.kept is None else masking.kept & result.kept
        result = _with_account(result, masking.account, kept=kept)
    if wanted.band_range:
        result = _in_range(result, wanted.band_range)
    if not len(result.good_bands):
        raise InputError("At least one band must stay good.")
    return _smoothed(result, wanted.smoothing) if wanted.smoothing else result


def with_bands_marked(scene: Scene, bad: Iterable[int] = (), good: Iterable[int] = ()) -> Scene:
    """Bands that only the band range or the calibration leaves out are not marked with them."""
    marked = (scene.as_read or scene).bad_bands if scene.overrides.bad_bands is None else scene.overrides.bad_bands
    return overridden(scene, bad_bands=tuple(sorted({*marked, *bad} - set(good))))


def require_readable_masks(scene: Scene) -> None:
    """Refuse a product whose own masks cannot be read, unless the analyst has switched them off."""
    if scene.product_masks and scene.overrides.product_masks is not False:
        scene.product_masks.require_readable()


def has_overrides(scene: Scene) -> bool:
    return scene.overrides != Overrides()


def _as_stated(scene: Scene, wanted: Overrides) -> Scene:
    if wanted.bad_bands is not None:
        if any(not 0 <= band < scene.bands for band in wanted.bad_bands):
            raise InputError(f"Bad bands must lie from 1 to {scene.bands}.")
        scene = replace(scene, bad_bands=frozenset(wanted.bad_bands))
    if wanted.wavelengths_nm is not None:
        if len(wanted.wavelengths_nm) not in (0, scene.bands):
            raise InputError(f"There are {len(wanted.wavelengths_nm)} wavelengths for {scene.bands} bands.")
        scene = replace(
            scene, wavelengths_nm=np.array(wanted.wavelengths_nm) if wanted.wavelengths_nm else None, fwhm_nm=None
        )
    is_one_file = not scene.source.tiles  # a mosaic has applied these to each of its files
    if is_one_file and (wanted.scale is not None or wanted.offset is not None):
        scene = replace(scene, scaling=_scaling(scene, wanted.scale, wanted.offset or 0))
    if is_one_file and wanted.no_data is not None:
        scene = replace(scene, no_data=next(iter(wanted.no_data), None), valid=None)
    if changed := [label for name, label in OVERRIDDEN.items() if getattr(wanted, name) is not None]:
        scene = scene.with_notice(note(f"These were set by hand, and not read from the file: {', '.join(changed)}."))
    return scene


def _scaling(scene: Scene, scale: float | None, offset: float) -> Scaling | None:
    if scale is not None and not 0 < scale < np.inf:
        raise InputError(f"The scale must be a positive number, not {scale:g}.")
    if scale is None and scene.scaling:
        gain, words = scene.scaling.gain, f"{scene.scaling.description}, with an offset of {offset:g}"
    else:
        gain = np.full(scene.bands, scale or 1.0)
        words = f"a factor of {gain[0]:g}" + f" and an offset of {offset:g}" * bool(offset)
    return Scaling(gain, np.full(scene.bands, float(offset)), words) if offset or (gain != 1).any() else None


def _with_product_masks(scene: Scene, *, applied: bool) -> Scene:
    if (masks := scene.product_masks) is None or applied or scene.source.tiles:
        return scene
    notices = (masks.notice(applied=False) if each == masks.notice(applied=True) else each for each in scene.notices)
    defective = masks.defective_bands if scene.overrides.bad_bands is None else frozenset()
    return replace(
        scene, kept=None, defects=None, history=(), notices=tuple(notices), bad_bands=scene.bad_bands - defective
    )


def _calibrated(scene: Scene, calibration: Calibration) -> Scene:
    unheeded = (each for each in scene.notices if not (each.remedy and each.remedy.action == "calibrate"))
    return _with_account(
        replace(scene, notices=tuple(unheeded)),
        calibration.account,
        calibration=calibration,
        bad_bands=scene.bad_bands | calibration.dead_bands,
        quantity="reflectance" if calibration.gives_reflectance else scene.quantity,
    )


def _cropped(scene: Scene, crop: tuple[int, int, int, int]) -> Scene:
    top, bottom, left, right = crop
    if not (0 <= top < bottom <= scene.rows and 0 <= left < right <= scene.cols):
        raise InputError(f"The crop must lie within rows 0 to {scene.rows - 1} and columns 0 to {scene.cols - 1}.")
    notice = note(
        "Rows and columns count from the crop's corner, in results and in any file of ROIs or points that is not in "
        f"map coordinates. Row 0, column 0 is the file's row {top}, column {left}."
    )
    return _with_account(
        scene,
        Account(("cropped",), (notice,) * bool(top or left)),
        cube=CroppedCube(scene.cube, range(top, bottom), range(left, right)),
        defects=scene.defects and CroppedCube(scene.defects, range(top, bottom), range(left, right)),
        valid=None if scene.valid is None else scene.valid[top:bottom, left:right],
        kept=None if scene.kept is None else scene.kept[top:bottom, left:right],
        calibration=scene.calibration and scene.calibration.cropped(left, right),
        control_points=scene.control_points and scene.control_points.cropped(top, left),
        swath=scene.swath and scene.swath.cropped(top, bottom, left, right),
        georeference=scene.georeference and scene.georeference.cropped(top, bottom, left, right),
    )


def _in_range(scene: Scene, ranges: tuple[tuple[float, float], ...]) -> Scene:
    text, inside = ranges_text(ranges), bands_within(scene, ranges)
    text = f"bands {text}" if scene.wavelengths_nm is None else f"{text} nm"
    axis, _ = band_axis(scene)
    outside = frozenset(np.flatnonzero(~np.any([(axis >= low) & (axis <= high) for low, high in ranges], 0)).tolist())
    account = Account((f"only {text}",), (note(f"The scene is limited to {text}: {len(inside)} good bands."),))
    return _with_account(scene, account, bad_bands=scene.bad_bands | outside, out_of_range=outside)


def _smoothed(scene: Scene, window: int) -> Scene:
    if window not in SMOOTHING_WINDOWS or window > len(scene.good_bands):
        most = min(SMOOTHING_WINDOWS[-1], len(scene.good_bands))
        if most < SMOOTHING_WINDOWS[0]:
            raise InputError(f"Smoothing takes {SMOOTHING_WINDOWS[0]} good bands, and the scene has {most}.")
        raise InputError(f"Smoothing takes an odd number of bands from {SMOOTHING_WINDOWS[0]} to {most}, not {window}.")
    notice = note(f"Spectra are smoothed over {window} bands (Savitzky–Golay), so narrower features are shallower.")
    smoother = Smoother.of(band_axis(scene)[0], scene.good_bands, window)
    return _with_account(scene, Account((f"smoothed over {window} bands",), (notice,)), smoother=smoother)


def _with_account(scene: Scene, account: Account, **changes: Any) -> Scene:
    return replace(
        scene,
        history=scene.history + account.history,
        notices=scene.notices + account.notices,
        source=replace(scene.source, files=scene.source.files + account.files),
        **changes,
    )
