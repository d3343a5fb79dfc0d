"""A model on a scene that it was not fitted on: that scene's bands and scale, and how well it fits there."""

from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats, unit_length
from algorithms.fitted.model import FittedModel
from algorithms.fitted.sample import Sample
from algorithms.spectra.scale import usual_factor
from algorithms.unmixing.linear import Unmixer

PIXELS_JUDGED = 1000
LEAST_MISFIT = 0.01
"""Of the signal. A smaller misfit hardly moves a fraction, however many times that of the model's own scene it is."""
MOST_DARKNESS = 3.0
"""Without this limit, a tile of open water would always seem to fit poorly."""
AT_ANY_BRIGHTNESS = ("scaled", "nnls", "unconstrained", "shadow", "mesma")


def adapted_to(model: FittedModel, sample: Sample) -> FittedModel:
    """Give the same model for tiles of the sample's scene. Only a change of units is made up for, never of light."""
    model = replace(model, scene_bands=sample.bands, gain=1.0)
    features = sample.on(model.intake.reads)
    if (white := features.white) in (None, model.white):
        return model
    spectra = model.intake.onto_scene(model.variants, model.bands)[:, model.intake.reads]
    known = np.isfinite(spectra).all(axis=0)
    pixels, spectra = features.pixels[:, known], spectra[:, known]
    likest = spectra[(pixels @ unit_length(spectra).T).argmax(axis=1)]
    ratio = np.median(np.linalg.norm(pixels, axis=1)) / (np.median(np.linalg.norm(likest, axis=1)) or np.inf)
    return replace(model, gain=1 / usual_factor(model.white, white, float(ratio))) if ratio > 0 else model


def times_worse_fit(model: FittedModel, sample: Sample) -> float:
    """How many times its own scene's misfit an adapted model leaves in the sample's."""
    pixels = sample.on(model.intake.reads).pixels
    if not (len(pixels) and model.misfits):
        return 1.0
    pixels, signal = model.taken_in(_judged(pixels), fill_gaps=False), model.cloud.signal
    here = zip(misfits_of(model, model.relit(pixels)[0]), model.misfits, strict=True)
    # A misfit shrinks with the light, so it counts for more in a darker scene.
    darkness = np.clip(signal / (np.sqrt(np.mean(pixels**2)) or np.inf), 1, MOST_DARKNESS)
    return float(darkness) * max(misfit / max(own, LEAST_MISFIT * signal) for misfit, own in here)


def misfits_of(model: FittedModel, pixels: Floats) -> tuple[float, ...]:
    """Measure RMS residuals on pixels that are on the model's own bands and scale.

    Some methods leave brightness out of their residual though it moves their fractions, so plain mixtures judge too.
    """
    judges = [model.unmixer, *([] if model.method in AT_ANY_BRIGHTNESS else [Unmixer(model.variants)])]
    residuals = (each(_judged(pixels)).residual for each in judges)
    return tuple(float(np.sqrt(np.nansum(each**2) / max(np.isfinite(each).sum(), 1))) for each in residuals)


def _judged(pixels: Floats) -> Floats:
    return pixels[:: -(-len(pixels) // PIXELS_JUDGED)]
