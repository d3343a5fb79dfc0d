"""Decides which of a picture's even surfaces is the background, and which is an object that lies on it.

Lining the edge proves nothing, since a large leaf does that too. A background is grey where objects have colour, is
even where they are mottled, is never a leaf, and fills the gaps round shapes that bulge.
"""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.preparation.background import USUAL_SHARE, Backdrop, edge_of, objects_in

CLUSTERS = 6
SMALLEST_SHARE = 0.002
"""Of the picture. Anything smaller is no surface, and no shape."""
TOUCHING_PIXELS = 4
"""A surface with fewer on the edge does not line it."""
NEAR_BLACK = 0.1
"""As a share of the brighter surface. Colour and mottling far below this level are noise."""
GREY, MOTTLED = 0.12, 0.01
"""Deviations, as shares of the level: of a grey spectrum at most, and of a mottled surface's colour at least."""
CLEARLY = 3.0
"""How many times more of something one surface must have for that to count."""
TWO_THINGS_SHARE = 0.9
"""Unless one surface lines most of the edge, two must line this much of it. In a landscape they do not."""
ALIKE = 0.15
"""The misfit, as a share, within which two spectra are of the same surface."""


@dataclass(frozen=True, eq=False)
class Surface:
    """An even part of a picture, from which the rest stands out."""

    region: Mask
    pixels: Floats
    """(N, bands), clear of its blurred rim."""
    edge_pixels: int
    is_edge: bool
    """Whether it was found as what lines most of the edge."""

    @cached_property
    def backdrop(self) -> Backdrop:
        return Backdrop.of(self.pixels)

    @property
    def spectrum(self) -> Floats:
        return self.backdrop.spectrum

    @property
    def level(self) -> float:
        return float(self.spectrum.mean())

    def misfit(self, spectrum: Floats) -> float:
        """Return how far a spectrum is from this one under half to twice the light, as a share of the larger."""
        own = self.spectrum
        light = np.clip(spectrum @ own / (own @ own or 1), 0.5, 2)
        return float(np.linalg.norm(spectrum - light * own) / (max(map(np.linalg.norm, (spectrum, light * own))) or 1))


def surfaces_in(picture: Floats) -> list[Surface]:
    """Return the even surfaces of a small (rows, cols, bands) picture, by how much of the edge they line."""
    valid = _with_data(picture)
    edge, found = edge_of(valid), list[Surface]()

    def is_new(pixels: Mask) -> bool:
        return not any(np.mean(each.region[pixels]) > 0.5 for each in found)

    for seed in (edge, *_clusters(picture, valid)) if edge.any() else ():
        if is_new(seed) and (surface := _grown(picture, seed, valid, edge)) and is_new(surface.region):
            found.append(surface)
    return sorted(found, key=lambda each: (-each.edge_pixels, -each.region.sum()))


def possible_backgrounds(
    picture: Floats, surfaces: list[Surface], wavelengths_nm: Floats | None, *, is_reflectance: bool
) -> list[Surface]:
    """Return the background, or the two surfaces that the picture cannot decide between, or none."""
    if not surfaces or surfaces[0].edge_pixels < TOUCHING_PIXELS:
        return []
    first, *others = surfaces
    valid = _with_data(picture)
    edge = edge_of(valid)
    lines_most = first.edge_pixels >= USUAL_SHARE * edge.sum()
    rivals = [each for each in others if each.misfit(first.spectrum) > ALIKE]
    # Parts of one mottled thing are no rivals, unless there is nothing else.
    rivals = rivals or others
    if not lines_most and not any(each.edge_pixels >= TOUCHING_PIXELS for each in rivals):
        # What lines the edge is too mottled to be a surface, so it can only lose.
        rivals = [Surface(valid & ~first.region, picture[edge & ~first.region], int(edge.sum()), is_edge=False)]
    contests = [_Contest(picture, first, each, wavelengths_nm, is_reflectance=is_reflectance) for each in rivals]
    if not contests:
        return [first]
    contest = min(contests, key=lambda each: (each.surrounds, each.spectral_total, -each.apart))
    if not lines_most and np.mean((contest.sides[0] | contest.sides[1])[edge]) < TWO_THINGS_SHARE:
        return []
    winners = {1: [first], 0: [first, contest.rival], -1: [contest.rival]}[contest.verdict()]
    return winners if contest.rival in surfaces else [first] * (winners == [first])


class _Contest:
    """Two surfaces, and the votes on them: above 0 that the first is the background, below 0 that its rival is."""

    def __init__(
        self, picture: Floats, first: Surface, rival: Surface, wavelengths_nm: Floats | None, *, is_reflectance: bool
    ) -> None:
        from scipy.ndimage import binary_erosion

        self.rival, pair, self._valid = rival, (first, rival), _with_data(picture)
        self.apart = first.misfit(rival.spectrum)
        self.sides = [_side_of(picture, first, rival), _side_of(picture, rival, first)]
        self.surrounds = rival.edge_pixels < TOUCHING_PIXELS
        self._first_lines_most = first.edge_pixels >= USUAL_SHARE * edge_of(self._valid).sum()
        brighter = max(abs(each.level) for each in pair) or 1.0
        floor = NEAR_BLACK * brighter

        logs = [np.log(each.spectrum.clip(0) + floor) for each in pair]
        colours = [float(each.std()) for each in logs]
        if min(colours) < GREY:
            self._grey = 2 * _less(colours[0], colours[1], least=GREY)
        else:
            self._grey = 0 if is_reflectance else _plainer_under_a_lamp(*logs)

        cores = (binary_erosion(side, iterations=2, border_value=1) for side in self.sides)
        self._mottling = [_mottling(picture[core]) / brighter if core.any() else 0.0 for core in cores]
        # Stray light mottles a black tray for its level, and a dark thing hardly shows its own, so both must agree.
        for_level = [each * brighter / (abs(own.level) + floor) for each, own in zip(self._mottling, pair, strict=True)]
        both = _less(for_level[0], for_level[1], MOTTLED) + _less(self._mottling[0], self._mottling[1], 0)
        self._even = int(both / 2)

        self._shows_leaves = wavelengths_nm is not None and wavelengths_nm.min() < 500 and wavelengths_nm.max() > 750
        self._leaf = 0
        if wavelengths_nm is not None and self._shows_leaves:
            ours, theirs = (_leafiness(each.spectrum.clip(0) + floor / 4, wavelengths_nm) for each in pair)
            self._leaf = theirs - ours

    @property
    def spectral_total(self) -> int:
        return self._grey + self._even + self._leaf

    def verdict(self) -> int:
        """Return 1 for the first, -1 for the rival, or 0 if the votes are too close."""
        grey, even, leaf = self._grey, self._even, self._leaf
        if self.surrounds:
            # A tray surrounds what lies on it. But so does a leaf that fills the picture, if it has holes.
            may_be_leaf = leaf < 0 or not self._shows_leaves
            return int(not (leaf < -1 or (grey < 0 and may_be_leaf and even <= 0) or (even < 0 and grey <= 0)))
        shape, has_islands = _shape_vote(self.sides[0], self._valid)
        cast = (grey, even, leaf, shape)
        total = sum(cast) if any(cast) else int(has_islands)
        # A lead of one is too little against any dissent, or if it is only that a part of an object is smooth.
        is_weak = min(cast) < 0 < max(cast) or total == even < 0
        winner = int(np.sign(total)) if abs(total) > is_weak else 0
        if winner > 0 and self._first_lines_most:
            return winner
        # What does not line most of the edge must itself look like a tray. Soil between crops does not.
        return winner * (grey * winner > 1 or self._mottling[int(winner < 0)] < 2 * MOTTLED)


def _with_data(picture: Floats) -> Mask:
    return np.asarray(np.isfinite(picture).any(axis=2))


def _side_of(picture: Floats, surface: Surface, other: Surface) -> Mask:
    """Return the pixels that are much more like one surface than the other is, which takes in all its mottling."""
    distances = surface.backdrop.distances(picture.reshape(-1, picture.shape[2])).reshape(surface.region.shape)
    return distances < surface.backdrop.distances(other.spectrum[None])[0] / 2


def _less(one: float, other: float, least: float) -> int:
    """Vote for whichever is clearly less, provided that the greater reaches `least`."""
    return int(np.sign(other - one)) if max(one, other) > max(CLEARLY * min(one, other), least) else 0


def _plainer_under_a_lamp(one: Floats, other: Floats) -> int:
    """Vote between two log spectra under one unknown lamp, against that which bends where their ratio does."""
    if len(one) < 12:
        return 0
    places = np.linspace(-1, 1, len(one))
    # A lamp and a detector make a broad hump, which a cubic removes.
    ours, theirs = (each - np.polyval(np.polyfit(places, each, 3), places) for each in (one, other))
    apart = ours - theirs
    if apart.std() < GREY / 2:
        return 0
    return _less(abs(ours @ apart), abs(theirs @ apart), least=0)


def _mottling(pixels: Floats) -> float:
    """Return how much pixels' colour varies. Light does not count, nor noise, which neighbouring bands do not share."""
    spectrum = Backdrop.of(pixels).spectrum
    pixels = np.where(np.isfinite(pixels), pixels, spectrum)
    misfit = pixels - np.outer(pixels @ spectrum / (spectrum @ spectrum or 1), spectrum)
    shared = np.sum(misfit[:, 1:] * misfit[:, :-1], axis=1) / len(spectrum)
    return float(np.sqrt(max(np.median(shared), 0)))


def _leafiness(spectrum: Floats, wavelengths_nm: Floats) -> int:
    """Return 1 for a red edge, which dyed cloth has too, and 2 with chlorophyll's green peak."""
    order = np.argsort(wavelengths_nm)
    blue, green, red, infrared = np.interp([490, 550, 675, 750], wavelengths_nm[order], spectrum[order])
    return int(infrared > 2 * red) * (1 + int(green > 1.15 * blue ** (2 / 3) * red ** (1 / 3)))


def _shape_vote(region: Mask, valid: Mask) -> tuple[int, bool]:
    """Vote for `region` if the things that the edge cuts bulge into it, and tell whether others lie within it."""
    from scipy.ndimage import label

    labels, rest = label(valid & ~region)[0], valid & ~region
    cut = rest & np.isin(labels, labels[edge_of(valid)])
    islands, least = np.sum(rest & ~cut), SMALLEST_SHARE * valid.sum()
    if islands > cut.sum():
        return 1, True
    return _less(_within_hulls(cut, region), _within_hulls(region, cut), least), bool(islands > least)


def _within_hulls(shapes: Mask, other: Mask) -> float:
    """Count the pixels of `other` inside the convex hulls of the connected parts of `shapes`."""
    from scipy.ndimage import binary_erosion, label
    from skimage.morphology import convex_hull_image

    labels = label(shapes)[0]
    large = np.flatnonzero(np.bincount(labels.ravel())[1:] > SMALLEST_SHARE * shapes.size) + 1
    # The hull of a jagged straight line takes in the pixels beside it.
    deep = binary_erosion(other, border_value=1)
    return float(sum(np.sum(convex_hull_image(labels == each) & deep) for each in large))


def _clusters(picture: Floats, valid: Mask) -> list[Mask]:
    """Return groups of like pixels, the largest first."""
    from scipy.cluster.vq import kmeans2

    pixels = np.nan_to_num(picture[valid])
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # a plain picture leaves clusters empty
        found = kmeans2(pixels, min(CLUSTERS, len(pixels)), minit="++", seed=0)[1]
    labels = np.full(valid.shape, -1)
    labels[valid] = found
    sizes = np.bincount(found)
    return [labels == each for each in np.argsort(-sizes) if sizes[each]]


def _grown(picture: Floats, seed: Mask, valid: Mask, edge: Mask) -> Surface | None:
    """Return the surface that most of `seed` lies on, if it is even and not merely the blur between two others."""
    from scipy.ndimage import binary_erosion

    distances = Backdrop.of(picture[seed]).distances(picture.reshape(-1, picture.shape[2])).reshape(valid.shape)
    if (objects := objects_in(distances, seed)) is None or not objects.any():
        return None
    region = valid & ~objects
    core = binary_erosion(region, border_value=1)
    if seed is edge:
        core = core | (region & edge)
    elif core.sum() < max(SMALLEST_SHARE * valid.sum(), region.sum() / 5):
        return None
    return Surface(region, picture[core], int(np.sum(region & edge)), seed is edge) if core.any() else None
