"""Ranks bands, so that the first few give nearly the fractions that all of them give.

Equation 3-25 of Zare (2008) judges each band alone, and so keeps runs of neighbours that all say the same. Here a
band is judged by what it adds to those before it.
"""

import numpy as np

from algorithms.arrays import Floats, Integers, evenly_chosen
from algorithms.noise import FEWEST_BANDS, PIXELS_PER_BAND, noise_ceiling, noise_in
from algorithms.parallel import parallel_map
from algorithms.principal_axes import Covariance
from algorithms.unmixing.linear import Unmixer, rough_unmixer
from algorithms.unmixing.quadratic import QuadraticSolver
from algorithms.unmixing.variation import Variation
from algorithms.unmixing.weighted import WeightedFit

MOST_CANDIDATES = 400
"""More bands than this are ranked in runs of neighbours."""
PIXELS_TO_LEARN_FROM, PIXELS_TO_JUDGE_BY = 3000, 1000
ONE_AT_A_TIME, STEPS_TO_DOUBLE = 32, 12
FIRST_FEW, AS_GOOD = 12, 0.03
RIDGE = 1e-4
"""Of an average band's information. It keeps the fractions defined while there are too few bands."""
DIMMEST = 0.05


def ranked_bands(pixels: Floats, endmembers: Floats) -> Integers:
    """Every band of (N, bands) `pixels`, the most useful first."""
    pixels = pixels[evenly_chosen(np.arange(len(pixels)), PIXELS_TO_LEARN_FROM)]
    if pixels.shape[1] <= MOST_CANDIDATES:
        return np.array(_one_by_one(pixels, endmembers))
    runs = np.array_split(np.arange(pixels.shape[1]), MOST_CANDIDATES)
    binned = (np.column_stack([each[:, run].mean(axis=1) for run in runs]) for each in (pixels, endmembers))
    best = [runs[at] for at in _one_by_one(*binned)]
    middles = [run[len(run) // 2] for run in best[:ONE_AT_A_TIME]]
    return np.array(list(dict.fromkeys([*middles, *np.concatenate(best)])))


def _one_by_one(pixels: Floats, endmembers: Floats) -> list[int]:
    unit = float(np.sqrt(np.mean(np.ptp(endmembers, axis=0) ** 2))) or 1.0
    fits, bands, order = _fits(pixels / unit, endmembers / unit), pixels.shape[1], list[int]()
    while len(order) < bands:
        errors = sum(parallel_map(_GrowingFit.errors, fits), np.zeros(bands))
        errors[order] = np.inf
        # Later bands each matter little, so several are taken at once.
        several = 1 if len(order) < ONE_AT_A_TIME else min(len(order) // STEPS_TO_DOUBLE, bands - len(order))
        for _ in range(several):
            # Of those that do about as well, the farthest from the rest is likeliest to add what the fits cannot see.
            gaps = np.abs(np.arange(bands)[:, None] - order).min(axis=1, initial=bands)
            is_as_good = errors <= errors.min() + abs(errors.min()) * AS_GOOD * (len(order) >= FIRST_FEW)
            order.append(band := int(np.lexsort((errors, -gaps * is_as_good))[0]))
            errors[band] = np.inf
            for fit in fits:
                fit.add(band)
    return order


def _fits(pixels: Floats, endmembers: Floats) -> list["_GrowingFit"]:
    """One for each usual kind of unmixing, so that the bands serve whichever is used."""
    some = evenly_chosen(np.arange(len(pixels)), PIXELS_TO_JUDGE_BY)
    # The fractions to aim at are those without noise, or a band would be wanted for the error that it brings.
    few, clean = pixels[some], _denoised(pixels, len(endmembers))[some]
    rough = rough_unmixer(endmembers)
    fits, seen = [_GrowingFit(few, endmembers, Unmixer(endmembers)(clean).fractions)], rough(clean)
    if seen.brightness is not None:
        brightness = np.maximum(seen.brightness, DIMMEST * seen.brightness.mean())
        shapes = endmembers / np.maximum(endmembers.max(axis=1, keepdims=True), 1e-12)
        fits.append(_GrowingFit(few / brightness[:, None], shapes, seen.fractions, sums_to_one=False))
    variation = Variation(endmembers, pixels, rough(pixels).fractions)
    dominant = seen.fractions.argmax(axis=1)
    kinds = np.where(np.isin(dominant, variation.well_known), dominant, -1)
    for kind in np.unique(kinds).tolist():
        covariance = variation.covariance(kind if kind >= 0 else None)
        whole = WeightedFit(endmembers, np.linalg.solve(covariance, (endmembers - endmembers.mean(axis=0)).T).T)
        wanted = whole.fractions(clean[kinds == kind])
        fits.append(_GrowingFit(few[kinds == kind], endmembers, wanted, covariance))
    return fits


def _denoised(pixels: Floats, count: int) -> Floats:
    if pixels.shape[1] < FEWEST_BANDS or len(pixels) < PIXELS_PER_BAND * pixels.shape[1]:
        return pixels
    covariance = Covariance(pixels)
    noise = noise_in(covariance)
    found = covariance.axes(len(noise), 1 / noise)
    axes = found.axes[: max(int(np.sum(found.variances > 1.3 * noise_ceiling(len(noise), len(pixels)))), count)]
    return (pixels - covariance.mean) / noise @ axes.T @ axes * noise + covariance.mean


class _GrowingFit:
    """Generalised least squares on the bands so far. The others are held as what those cannot predict of them."""

    def __init__(
        self,
        pixels: Floats,
        endmembers: Floats,
        wanted: Floats,
        covariance: Floats | None = None,
        *,
        sums_to_one: bool = True,
    ) -> None:
        origin = endmembers.mean(axis=0) * sums_to_one
        self._pixels, self._edges, self._wanted = pixels - origin, endmembers - origin, wanted
        self._covariance, self._sums_to_one, self._added = covariance, sums_to_one, 0
        self._gram = np.eye(len(endmembers)) * RIDGE * (np.mean(self._edges**2 / self._variances) or 1)
        self._linear = np.zeros(wanted.shape)

    @property
    def _variances(self) -> Floats:
        if self._covariance is None:
            return np.ones(self._edges.shape[1])
        return np.maximum(self._covariance.diagonal(), 1e-30)

    def add(self, band: int) -> None:
        variance, edge, values = self._variances[band], self._edges[:, band].copy(), self._pixels[:, band].copy()
        self._gram += np.outer(edge, edge / variance)
        self._linear += np.outer(values, edge / variance)
        self._added += 1
        if self._covariance is not None:
            slopes = self._covariance[band] / variance
            self._edges -= np.outer(edge, slopes)
            self._pixels -= np.outer(values, slopes)
            self._covariance -= np.outer(slopes, slopes * variance)

    def errors(self) -> Floats:
        """For each band, the squared error of the fractions if it were added and every pixel kept to its face."""
        from scipy.sparse import csr_array

        pixels, count = self._wanted.shape
        now = QuadraticSolver(self._gram, sum_to_one=self._sums_to_one).solve(self._linear)
        held = (now > 0) | (self._wanted > 0) | (self._added <= count + 1)
        _, firsts, face_of = np.unique(held @ np.sqrt(np.arange(2, count + 2) + np.pi), True, True)
        inverses, offsets = self._on_faces(held[firsts])
        fractions = np.einsum("nij,nj->ni", inverses[face_of], self._linear) + offsets[face_of]
        gains, misses = inverses @ self._edges, fractions - self._wanted
        lengths = self._variances + np.einsum("fmb,mb->fb", gains, self._edges)
        members = csr_array((np.ones(pixels), (face_of, np.arange(pixels))))
        if not self._sums_to_one:
            # Amounts are divided by their sum, so a change along the fractions themselves is no error.
            misses -= misses.sum(axis=1, keepdims=True) * self._wanted
            typical = members @ self._wanted / np.bincount(face_of)[:, None]
            gains -= typical[:, :, None] * gains.sum(axis=1, keepdims=True)
        gains /= lengths[:, None]
        surprises = self._pixels - fractions @ self._edges
        rows = (face_of[:, None] * count + np.arange(count)).ravel()
        by_face = csr_array((misses.ravel(), (rows, np.arange(pixels).repeat(count))))
        cross = np.einsum("rb,rb->b", by_face @ surprises, gains.reshape(-1, gains.shape[2]))
        return np.sum(misses**2) + 2 * cross + np.einsum("fmb,fmb,fb->b", gains, gains, members @ surprises**2)

    def _on_faces(self, faces: Floats) -> tuple[Floats, Floats]:
        """For each face, the affine map from the linear term to the fractions."""
        scale, both = np.trace(self._gram), faces[:, :, None] * faces[:, None, :]
        inverses = np.linalg.inv(np.where(both, self._gram / scale, np.eye(len(self._gram)))) * both
        if not self._sums_to_one:
            return inverses / scale, np.zeros(faces.shape)
        sums = inverses.sum(axis=2)
        offsets = sums / sums.sum(axis=1, keepdims=True)
        return (inverses - sums[:, :, None] * offsets[:, None, :]) / scale, offsets
