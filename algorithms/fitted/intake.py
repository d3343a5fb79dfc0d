"""Brings the pixels of a scene onto the bands of a model that may have been fitted on others."""

from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, Integers, Mask
from algorithms.errors import InputError
from algorithms.fitted.pixel_cloud import PixelCloud
from algorithms.spectra.band_set import BandSet
from algorithms.spectra.resampling import resample

SENSOR_MISMATCH = 0.01
"""Of the signal: how far another sensor's band may be from what resampling predicts."""
FINER = 2.0
"""A scene with this many times the model's bands, over the same range, is simply averaged onto them."""


class Intake:
    """The model stays as it is, and the pixels move. What the scene does not measure comes from the model's cloud."""

    def __init__(self, own: BandSet, usable: Integers, used: Integers, cloud: PixelCloud, scene: BandSet) -> None:
        """`cloud` lies on the `usable` ones of the model's `own` bands, and it unmixes on the `used` ones of those."""
        self._own, self._usable, self._cloud, self._scene = own, usable, cloud, scene
        self._used = np.isin(usable, used)
        self.resamples = scene.must_resample(own.wavelengths_nm)
        self.is_direct = not self.resamples and scene.count == own.count and bool(np.isin(used, scene.good).all())
        """Whether the scene has every band that the model unmixes on."""
        if self.is_direct:
            self.reads, self._seen = used, cloud.on(self._used)
            return
        mean, noise, *modes = self.onto_scene(np.vstack([cloud.mean, cloud.noise, cloud.modes]), usable)
        self.reads = np.intersect1d(np.flatnonzero(np.isfinite(mean)), scene.good)
        if not (len(self.reads) and self._reached.any()):
            raise InputError("The scene has no good band where the model has one.")
        seen = PixelCloud(mean, np.array(modes), noise).on(self.reads)
        self._seen = seen.noisier(SENSOR_MISMATCH) if self.resamples else seen

    @property
    def share_measured(self) -> float:
        """Of the model's bands, those that the scene's reach."""
        return 1.0 if self.is_direct else float(self._reached[self._used].mean())

    def __call__(self, pixels: Floats) -> Floats:
        """From (N, `reads`) pixels, which may have gaps, to whole ones on the bands that the model unmixes on."""
        if self.is_direct:
            return self._seen.filled(pixels)
        if len(self.reads) > FINER * self._reached.sum():
            return self._cloud.filled(self._onto_model(pixels))[:, self._used]
        scores = self._seen.scores(pixels)
        # What the cloud cannot explain is kept, so that a foreign material still shows in the residual.
        leftover = np.nan_to_num(self._onto_model(pixels - self._seen.at(scores)))
        return (self._cloud.at(scores) + leftover)[:, self._used]

    def onto_scene(self, spectra: Floats, bands: Integers) -> Floats:
        """From some of the model's bands to all of the scene's, with NaN where they do not reach."""
        return self._scene.take(self._own.spread(spectra, bands), self._own.wavelengths_nm, "The model's spectra")

    @cached_property
    def _reached(self) -> Mask:
        return np.isfinite(self._onto_model(np.ones((1, len(self.reads)))))[0]

    def _onto_model(self, pixels: Floats) -> Floats:
        own, scene = self._own, self._scene
        whole = scene.spread(pixels, self.reads)
        if self.resamples:
            assert scene.wavelengths_nm is not None and own.wavelengths_nm is not None
            return resample(whole, scene.wavelengths_nm, own.wavelengths_nm, own.fwhm_nm)[:, self._usable]
        # The model may come from a copy of such a scene without its bad bands.
        return whole[:, self._usable if scene.count == own.count else scene.good[self._usable]]
