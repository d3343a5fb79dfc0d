"""Finds a broad cast shadow, such as a cloud's, and measures its ratio across its edge.

A shadow darkens whatever it crosses by one smooth, bluish ratio, so the same varied ground lies on both sides of its
edge. A shore or a car park may have such a ratio, but dividing by it does not bring back the ground beside it.
"""

from dataclasses import dataclass, field

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, has_data, squared_norms
from algorithms.clustering import nearest
from algorithms.shadows.relighting import BINS, Relighting, binning, log_bins, whitening

OVERVIEW_SIDE = 100
"""The most rows and columns that are looked at. Every distance below is in pixels of that overview."""
FEWEST_BANDS, MOST_BANDS, LONGEST_NM = 5, 1000, 3000
"""Fewer bands cannot show that a ratio is smooth, more are no imager's, and longer waves are not sunlight."""
GAPS = (3, 6, 12)
"""Between the two pixels of a pair that may straddle an edge: sharp, soft, and very soft."""
FEWEST_PAIRS, SEED_PAIRS = 20, 150
"""That make an edge, and that are taken as likeliest to lie on one."""
LEAST_DEPTH, LEAST_BLUENESS, MOST_ROUGHNESS = 0.5, 0.25, 0.06
"""Of skylight's log ratio: its mean below 0, its fall from the first bin to the last, and its RMS departure from a
falling cubic. The sky model gives at least 0.6 and 0.7, and at most 0.03, even in haze and in visible light alone."""
RATIO_DETAIL = 0.01
"""How far a true log ratio lies from a cubic in log wavelength, in one band."""
LEAST_WIDTH, LEAST_SHARE = 1 / 9, 0.05
"""A broad shadow holds a square with this share of the scene's side. Full shade and full sun each cover so much."""
FLAT, WIDEST_PENUMBRA = 0.02, 8
"""A penumbra ends where the next pixels add under this share of the depth, or after so many to each side."""
MOST_MISMATCH = 0.5
"""Of `_mismatch`. Most simulated shadows on real scenes give 0.1 to 0.4, and two different surfaces 0.5 to 1."""
MOST_NOISE = 0.1
"""That relighting may add to a pixel, as a share of the RMS signal in the sun. A noisier one is masked."""
ACROSS = ((0, 1), (1, 0))
AROUND = tuple((down, right) for down in (-1, 0, 1) for right in (-1, 0, 1) if down or right)


@dataclass(frozen=True, eq=False)
class CastShadow:
    """A scene's broad shadow: its ratio on some `bands`, and (N, bands) pixels from full sun and from full shade."""

    bands: Integers
    ratio: Floats
    lit: Floats
    shaded: Floats
    share: float
    """Of the scene's pixels with data."""
    most_shade: float
    """With more, a relit pixel is too noisy to map."""
    _fitted: dict[bytes, Relighting] = field(default_factory=dict, init=False, repr=False)

    def on(self, bands: Integers) -> Relighting:
        """Fit the relighting of pixels that have just these of its bands. It is kept."""
        used = np.isin(self.bands, bands)
        if (key := used.tobytes()) not in self._fitted:
            lit, shaded = self.lit[:, used], self.shaded[:, used]
            self._fitted[key] = Relighting.fit(self.ratio[used], lit, shaded, self.most_shade)
        return self._fitted[key]

    def to_learn_from(self, pixels: Floats, bands: Integers) -> Floats:
        """Relight (N, `bands`) pixels, with NaN for those in the penumbra, whose light is unsure."""
        relighting = self.on(bands)
        shade = relighting.shade_of(pixels)
        relit = relighting.relit(pixels, shade)
        relit[(shade > 0) & (shade < 1)] = np.nan
        return relit


def overview_step(length: int) -> int:
    """Give the step between the rows, or the columns, of an overview."""
    return -(-length // OVERVIEW_SIDE)


def find_cast_shadow(overview: Floats, bands: Integers, wavelengths_nm: Floats | None = None) -> CastShadow | None:
    """Look for one in a (rows, cols, `bands`) overview of a scene, with NaN for no-data.

    Without `wavelengths_nm`, the bands are taken to run from blue to infrared.
    """
    places = np.linspace(400, 1600, len(bands)) if wavelengths_nm is None else wavelengths_nm
    if not (FEWEST_BANDS <= len(bands) <= MOST_BANDS and 0 < places.min() < places.max() < LONGEST_NM):
        return None
    pixels, places = overview.reshape(-1, len(bands)), np.log(places / places.mean())
    points, bin_places = log_bins(pixels), places @ binning(len(bands))
    known = has_data(points).reshape(overview.shape[:2])
    points[~known.ravel()] = 0
    pairs = np.hstack([_pairs(known, known, gap, ACROSS) for gap in GAPS])[:, ::3]
    # Blurring evens out noise and fine texture, and leaves a broad shadow as it is.
    blurred = _mean_near(points.reshape(*known.shape, -1), 1).reshape(points.shape)
    blurred[known.ravel()] /= _mean_near(known, 1)[known, None]
    if (seeds := _seeds(blurred, pairs, bin_places)) is None:
        return None
    dark, light = seeds
    shift, ground = np.median(blurred[dark] - blurred[light], axis=0), np.subtract(*blurred[pairs])
    for _ in range(3):
        # A matched filter for the ratio, from 0 at the lit ends of the pairs to 1 at the dark ends.
        white = whitening(ground)
        depth = points @ (white @ (shift @ white))
        depth = (depth - np.median(depth[light])) / (np.median(depth[dark] - depth[light]) or np.inf)
        shade, sun, gap = _sides(depth.reshape(known.shape), known)
        dark, light = np.hstack([_pairs(shade, sun, gap + more, AROUND) for more in range(3)])
        if len(dark) < FEWEST_PAIRS or min(shade.sum(), sun.sum()) < LEAST_SHARE * known.sum():
            return None
        ground = np.vstack([side - side.mean(axis=0) for side in (blurred[shade.ravel()], blurred[sun.ravel()])])
        steps = points[dark] - points[light]
        shift = np.median(steps, axis=0)
        for _ in range(6):
            weights = _weights(steps - shift)
            shift = _smooth_mean(steps, weights, bin_places, gap)
    mismatch = _mismatch(points[np.unique(dark)] - shift, points[np.unique(light)])
    if not (_skylight_misfit(shift, bin_places) < MOST_ROUGHNESS and mismatch < MOST_MISMATCH):
        return None

    order = np.argsort(bin_places)
    ratio = np.exp(np.interp(places, bin_places[order], shift[order]))
    for _ in range(2):
        relit, lit = pixels[dark] / ratio, pixels[light]
        # Nearly the logarithm of their quotient, but bounded where noise takes a band to zero.
        errors = 2 * (relit - lit) / np.maximum(abs(relit) + abs(lit), np.finfo(float).tiny)
        ratio = np.minimum(np.exp(_smooth_mean(np.log(ratio) + errors, weights, places, gap)), 0.99)
    lit, shaded, share = pixels[sun.ravel()], pixels[shade.ravel()], float(np.mean(depth[known.ravel()] > 0.5))
    return CastShadow(bands, ratio, lit, shaded, share, _most_shade(lit, shaded / ratio, float(ratio.mean())))


def _seeds(points: Floats, pairs: Integers, places: Floats) -> Integers | None:
    """The (2, N) dark and light ends of pairs that agree on a ratio like skylight's, or None if there are few."""
    fall = np.subtract(*points.mean(axis=1)[pairs])
    pairs = np.hstack([pairs[:, fall < -LEAST_DEPTH], pairs[::-1, fall > LEAST_DEPTH]])
    steps = np.subtract(*points[pairs])
    misfits = _skylight_misfit(steps, places)
    best = np.argsort(misfits / -steps.mean(axis=1))[:SEED_PAIRS]
    if len(best := best[misfits[best] < MOST_ROUGHNESS]) < FEWEST_PAIRS:
        return None
    distances = np.linalg.norm(steps[best, None] - steps[best], axis=2)
    densest = np.quantile(distances, 1 / 3, axis=1).argmin()
    return pairs[:, best[np.argsort(distances[densest])[: len(best) // 3]]]


def _skylight_misfit(steps: Floats, places: Floats) -> Floats:
    """How far (..., bins) log ratios are from a smooth fall. It is infinite for any that is not dark and bluish."""
    steps, cubics = steps[..., np.argsort(places)], _cubics(np.sort(places))
    errors = (steps - steps @ cubics @ cubics.T) ** 2 + (steps - np.minimum.accumulate(steps, axis=-1)) ** 2
    is_dark = (steps.mean(axis=-1) < -LEAST_DEPTH) & (steps[..., 0] < 0)
    return np.where(is_dark & (steps[..., 0] - steps[..., -1] > LEAST_BLUENESS), np.sqrt(errors.mean(axis=-1)), np.inf)


def _sides(depth: Floats, known: Mask) -> tuple[Mask, Mask, int]:
    """The broad full shade, the full sun, and the gap in pixels that spans the penumbra between them."""
    dark = _mean_near((depth > 0.5) & known, 1) > _mean_near(known, 1) / 2
    reach = max(round(LEAST_WIDTH / 2 * np.sqrt(known.sum())), 3)
    broad = dark & (_mean_near(_mean_near(dark, reach) > 0.9, 2 * reach) > 0)
    shade, inner = _beyond_penumbra(known & broad, known & ~dark, depth)
    sun, outer = _beyond_penumbra(known & ~dark, broad, -depth)
    return shade, sun, inner + outer + 1


def _beyond_penumbra(side: Mask, other: Mask, depth: Floats) -> tuple[Mask, int]:
    """Peel one side back from the other until its depth stops rising. Also give the number of pixels peeled."""
    peeled = [side & (_mean_near(other, width) == 0) for width in range(WIDEST_PENUMBRA + 4)]
    for width in range(WIDEST_PENUMBRA + 1):
        rim, behind = peeled[width] & ~peeled[width + 1], peeled[width + 1] & ~peeled[width + 3]
        if not (rim.any() and behind.any()) or np.median(depth[behind]) - np.median(depth[rim]) < FLAT:
            break
    return peeled[width], width


def _weights(errors: Floats) -> Floats:
    """Favour the few pairs whose two ends are the same ground, which shows in their (N, bins) errors."""
    sizes = squared_norms(errors) + np.finfo(np.float32).eps
    weights = (sizes + np.quantile(sizes, 0.02)) ** -2
    return weights / weights.sum()


def _smooth_mean(steps: Floats, weights: Floats, places: Floats, gap: int) -> Floats:
    """Average log ratios, and take out whatever is likelier a difference of ground than a feature of light."""
    mean, cubics = weights @ steps, _cubics(places)
    scatter = (steps - mean) * weights[:, None]
    # Pairs that share their pixels or their ground count as one, and there are about ten for each pixel of the gap.
    of_ground = 10 * gap * scatter.T @ scatter
    of_light = 100 * cubics @ cubics.T + RATIO_DETAIL**2 * np.eye(len(mean))
    return of_light @ np.linalg.solve(of_light + of_ground, mean)


def _mismatch(*sides: Floats) -> float:
    """How far the colours on one side of an edge lie from their nearest on the other, as a share of their spread."""
    first, second = (side - side.mean(axis=1, keepdims=True) for side in sides)
    shares = [
        np.median(squared_norms(own - other[nearest(own, other)]) + np.finfo(np.float32).eps)
        / np.median(squared_norms(own - own.mean(axis=0)) + np.finfo(np.float32).eps)
        for own, other in ((first, second), (second, first))
    ]
    return float(np.sqrt(max(shares)))


def _most_shade(lit: Floats, relit: Floats, light: float) -> float:
    """The deepest shade that can be mapped. A sensor's noise stays as the light fails, so relighting amplifies it."""
    if lit.shape[1] < BINS:  # few bands cannot tell noise from colour
        return 1.0
    # Noise is what differs both between successive pixels and between neighbouring bands.
    usual, raised = (np.median(np.diff(np.diff(each, axis=0), 2).var(axis=1, dtype=float)) for each in (lit, relit))
    added = np.sqrt(max(raised - usual, 0) / 12 / np.mean(np.square(lit, dtype=float)))
    return float(np.clip((1 - light * added / MOST_NOISE) / (1 - light), 0, 1))


def _cubics(places: Floats) -> Floats:
    return np.linalg.qr(np.vander(places, 4))[0]


def _pairs(first: Mask, second: Mask, gap: int, directions: tuple[tuple[int, int], ...]) -> Integers:
    """The (2, N) positions of each pixel of `first` and a pixel of `second` that lies `gap` steps away."""
    starts, cols = np.flatnonzero(first), first.shape[1]
    padded, (down, right) = np.pad(second, gap), np.divmod(starts, cols)
    found = ((starts[padded[down + gap * (1 + a), right + gap * (1 + b)]], a * cols + b) for a, b in directions)
    return np.hstack([[some, some + gap * offset] for some, offset in found])


def _mean_near(values: Floats | Mask, reach: int) -> Floats:
    """The mean of (rows, cols, ...) values over the square about each pixel."""
    side, others = 2 * reach + 1, [(0, 0)] * (values.ndim - 2)
    sums = np.pad(values, [(reach + 1, reach)] * 2 + others, mode="edge").astype(float)
    for _ in range(2):
        sums = sums.cumsum(axis=0)
        sums = (sums[side:] - sums[:-side]).swapaxes(0, 1)
    return sums / side**2
