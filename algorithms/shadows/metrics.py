"""Matching pixels to references under changing light (Adler-Golden and others): SAM, MD, PD, SAM-IM and MD-IM."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Integers, as_spectra, read_only
from algorithms.errors import InputError
from algorithms.parallel import for_chunks
from algorithms.shadows.shadow_ratio import checked_ratio

Metric = Literal["sam", "md", "pd", "sam-im", "md-im"]
METRICS: tuple[Metric, ...] = get_args(Metric)
NEEDS_RATIO = ("sam-im", "md-im")
BY_ANGLE = ("sam", "sam-im")


@dataclass(frozen=True)
class Matched:
    """What `classify` returns. The axes are the pixels' leading ones."""

    best: Integers
    """The row of the nearest reference, or −1 for a pixel that holds NaN or has no angle."""
    score: Floats
    """The angle to it in radians, or the Euclidean distance, once it is lit to fit."""
    sun: Floats
    sky: Floats
    """α and β: the fitted reference is α(1 − R)d + βRd."""


class Matcher:
    """Matches any number of tiles with one set of references. Safe to share between threads."""

    def __init__(
        self,
        references: ArrayLike,
        metric: Metric,
        shadow_ratio: ArrayLike | None = None,
        max_illumination: float = 1.0,
        min_skylight: float = 0.0,
    ) -> None:
        spectra = as_spectra(references, "references")
        if metric not in METRICS:
            raise InputError(f"Unknown metric {metric!r}. Choose from {', '.join(METRICS)}.")
        if not 0 <= min_skylight <= max_illumination:
            raise InputError("The least skylight must lie between 0 and the largest illumination.")
        ratio = checked_ratio(shadow_ratio, spectra.shape[1]) if metric in NEEDS_RATIO else 0.0
        self.forms = np.stack([spectra * (1 - ratio), spectra * ratio], axis=1)
        """(references, 2, bands): each in direct sun alone, and in skylight alone."""
        # In orthonormal axes of their plane, the fit stays exact however nearly parallel the two forms are.
        planes = self.forms if metric in NEEDS_RATIO else self.forms[:, :1]
        axes, triangles = np.linalg.qr(np.pad(planes, ((0, 0), (0, 0), (0, 1))).transpose(0, 2, 1))
        self._axes = np.ascontiguousarray(axes[:, :-1].transpose(0, 2, 1))
        self._triangles = np.zeros((len(spectra), 2, 2))
        self._triangles[:, : planes.shape[1], : planes.shape[1]] = triangles
        top = float(max_illumination)
        self._box = {
            "sam": (1.0, 1.0, 0.0, 0.0),
            "md": (1.0, 1.0, 0.0, 0.0),
            "pd": (0.0, top, 0.0, 0.0),
            "sam-im": (0.0, top, 1.0, 1.0),
            "md-im": (0.0, top, float(min_skylight), top),
        }[metric]
        self._metric = metric

    def __call__(self, pixels: ArrayLike) -> Matched:
        from algorithms.shadows.metrics_kernel import match_pixels

        values = np.asarray(pixels)
        if values.shape[-1:] != self.forms.shape[2:]:
            raise InputError(
                f"The references have {self.forms.shape[2]} bands, but the pixels have shape {values.shape}."
            )
        flat = values.reshape(-1, values.shape[-1])
        best, fits = np.empty(len(flat), np.int64), np.empty((len(flat), 3))

        def match(chunk: slice) -> None:
            some = read_only(np.ascontiguousarray(flat[chunk], np.float32 if flat.dtype == np.float32 else np.float64))
            match_pixels(
                some, self._axes, self._triangles, self._box, self._metric in BY_ANGLE, best[chunk], fits[chunk]
            )

        for_chunks(match, len(flat), smallest=1024, largest=4096)
        score, sun, sky = (each.reshape(values.shape[:-1]) for each in fits.T)
        return Matched(best.reshape(values.shape[:-1]), score, sun, sky if self._metric in NEEDS_RATIO else sun)


def classify(
    pixels: ArrayLike,
    references: ArrayLike,
    *,
    metric: Metric = "sam",
    shadow_ratio: ArrayLike | None = None,
    max_illumination: float = 1.0,
    min_skylight: float = 0.0,
) -> Matched:
    """The nearest of the (count, bands) `references` to each of the (..., bands) `pixels`.

    `metric` is `sam`, `md`, `pd`, `sam-im` or `md-im`. The last two need `shadow_ratio`: for each band, a surface's
    value in full shade over its value in sun. α and β are at most `max_illumination`, and β at least `min_skylight`.
    """
    return Matcher(references, metric, shadow_ratio, max_illumination, min_skylight)(pixels)
