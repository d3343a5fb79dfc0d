"""Spectra from a file, made ready to serve as a scene's endmembers."""

import numpy as np

from algorithms.arrays import Floats
from app.model.endmembers import EndmemberSet
from app.model.scene import Scene, Source
from app.model.spectra import Spectra
from app.tools.doubts import OFF_SCALE
from app.tools.inputs import Given
from app.tools.sampling import sample_pixels

SUSPICIOUS_RATIO = 8.0


def on_scene(spectra: Spectra, scene: Scene) -> tuple[EndmemberSet, tuple[str, ...]]:
    """The spectra on the scene's bands, and any notices."""
    values = scene.on_all_bands(spectra.on_bands_of(scene)[:, scene.good_bands])
    endmembers = EndmemberSet.of(values, names=spectra.names, colours=spectra.colours)
    return endmembers, (*spectra.notices, *scale_warning(endmembers, scene))


def carried(
    endmembers: EndmemberSet, wavelengths_nm: Floats | None, source: Source, scene: Scene
) -> Given[EndmemberSet]:
    """Another scene's endmembers. On other bands, they keep only their spectra and labels."""
    theirs, ours = (() if each is None else each for each in (wavelengths_nm, scene.wavelengths_nm))
    if endmembers.spectra.shape[1] == scene.bands and np.array_equal(theirs, ours):
        whole = endmembers.with_spectra(endmembers.spectra)
        return Given(whole, source, tuple(scale_warning(whole, scene, alone=len(whole) == 1)))
    resampled, notices = on_scene(Spectra(endmembers.names, endmembers.spectra, wavelengths_nm, source), scene)
    return Given(endmembers.plain().with_spectra(resampled.spectra), source, notices)


def scale_warning(endmembers: EndmemberSet, scene: Scene, *, alone: bool = False) -> list[str]:
    """One spectrum `alone` may be of a dark material, so it has to be much dimmer to draw the warning."""
    bands = endmembers.used_bands
    pixels = sample_pixels(scene, 1000, bands)
    if not pixels.size:
        return []
    ours = float(np.abs(endmembers.spectra[:, bands]).mean(axis=1).max())
    theirs = float(np.percentile(np.abs(pixels).mean(axis=1), 90))
    if theirs / SUSPICIOUS_RATIO ** (1 + alone) <= ours <= theirs * SUSPICIOUS_RATIO:
        return []
    return [
        f"{OFF_SCALE}: their values are near {ours:.3g}, and the scene's near "
        f"{theirs:.3g}. Rescale them or the scene, or ignore brightness with scaled unmixing or SAM-IM."
    ]
