"""Decides which of a picture's surfaces is the background, and which is an object that lies on it.

Lining the edge proves nothing, since a large leaf does that too. A background is grey where objects have colour, is
even where they are mottled, is never a leaf, and fills the gaps round shapes that bulge. Each of those signs casts a
vote between two surfaces: above 0 that the first is the background, and below 0 that its rival is.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.preparation.background import USUAL_SHARE, Backdrop, edge_of
from algorithms.preparation.surfaces import ALIKE, SMALLEST_SHARE, Surface, pixels_with_data

TOUCHING_PIXELS = 4
"""A surface with fewer on the edge does not reach it."""
NEAR_BLACK = 0.1
"""As a share of the brighter surface. Colour and mottling far below this level are noise."""
GREY, FLAT = 0.15, 0.01
"""The most that a spectrum deviates, as a share of its level, if it is as grey as most trays, or as the best."""
TINTED, COLOURED = 0.03, 0.1
"""How much more than a grey one a spectrum must deviate, for a weak sign and for a strong one."""
MOTTLED = 0.01
"""The least that a mottled surface's colour varies between pixels, as a share of its level."""
CLEARLY = 3.0
"""How many times more of something one surface must have for that to count."""
MOST_OF_THE_EDGE = 0.9
"""The share of the edge that a tray lines if things lie apart on it, or that it lines with one large object."""
LITTLE_OF_THE_EDGE = 0.2
"""The most of the edge that a small object lines, where the picture cuts it off."""
SEVERAL = 3
"""So many separate patches within a surface are things that lie on it, and not holes."""


@dataclass(frozen=True)
class Choice:
    """The two surfaces that could be the background, or the only one."""

    between: tuple[Surface, ...]
    background: Surface | None
    """None if the picture cannot decide."""


def choose_background(
    picture: Floats, surfaces: list[Surface], wavelengths_nm: Floats | None, *, is_reflectance: bool
) -> Choice | None:
    """Choose among a (rows, cols, bands) picture's `surfaces_in`. Return None if it has no background."""
    if not surfaces:
        return None
    valid, (first, *others) = pixels_with_data(picture), surfaces
    edge, contest_of = edge_of(valid), partial(_Contest.of, picture, wavelengths_nm, is_reflectance=is_reflectance)
    lines_most = first.edge_pixels >= USUAL_SHARE * edge.sum()
    # Parts of one mottled thing are no rivals, unless there is nothing else.
    rivals = [each for each in others if each.misfit(first.spectrum) > ALIKE] or others
    if lines_most and not rivals:
        return Choice((first,), first)
    contest = _hardest(contest_of(first, each) for each in rivals)
    if contest and (lines_most or np.mean((contest.sides[0] | contest.sides[1])[edge]) >= MOST_OF_THE_EDGE):
        at = int(contest.verdict < 0)
        # Soil between crops wins against them, and is still no tray.
        is_sure = contest.verdict and ((at == 0 and lines_most) or contest.looks_like_a_tray(at))
        return Choice(contest.pair, contest.pair[at] if is_sure else None)

    # Something mottled lines the edge. A landscape's pond or lawn is even too, so more is asked of a tray here.
    def all_but(surface: Surface) -> Surface:
        return Surface(valid & ~surface.region, picture[edge & ~surface.region], int(edge.sum()), is_edge=True)

    contests = (contest_of(all_but(each), each) for each in surfaces)
    is_alone = not any(each.edge_pixels >= TOUCHING_PIXELS for each in others)
    contest = _hardest(
        each
        for each in contests
        if each.verdict <= 0 and each.looks_like_a_tray(1) and (each.grey < -1 or (is_alone and not each.is_enclosed))
    )
    return Choice(contest.pair, contest.pair[1] if contest.verdict and is_alone else None) if contest else None


def _hardest(contests: Iterable["_Contest"]) -> "_Contest | None":
    """Return the contest whose rival has the best claim to be the background."""
    return min(
        contests,
        key=lambda each: (each.verdict, each.is_enclosed, each.grey + each.even + each.leaf, -each.difference),
        default=None,
    )


@dataclass(frozen=True, eq=False)
class _Contest:
    """The surface that lines most of the edge and a rival, with the votes that their spectra cast."""

    pair: tuple[Surface, Surface]
    sides: tuple[Mask, Mask]
    """The pixels of each, with all its mottling."""
    valid: Mask
    mottling: tuple[float, ...]
    grey: int
    even: int
    leaf: int
    could_show_a_leaf: bool

    @classmethod
    def of(
        cls, picture: Floats, wavelengths_nm: Floats | None, first: Surface, rival: Surface, *, is_reflectance: bool
    ) -> "_Contest":
        from scipy.ndimage import binary_erosion

        pair, sides = (first, rival), (_side_of(picture, first, rival), _side_of(picture, rival, first))
        brighter = max(abs(first.level), abs(rival.level)) or 1.0
        floor = NEAR_BLACK * brighter
        grey = _grey_vote(*(np.log(each.spectrum.clip(0) + floor) for each in pair), is_reflectance=is_reflectance)

        cores = (binary_erosion(side, iterations=2, border_value=1) for side in sides)
        mottling = tuple(_mottling(picture[core]) / brighter if core.any() else 0.0 for core in cores)
        # Stray light mottles a black tray for its level, and a dark thing hardly shows its own, so both must agree.
        for_level = [each * brighter / (abs(own.level) + floor) for each, own in zip(mottling, pair, strict=True)]
        even = int((_less(for_level[0], for_level[1], MOTTLED) + _less(mottling[0], mottling[1], 0)) / 2)

        leafiness = [_leafiness(each.spectrum.clip(0) + floor / 4, wavelengths_nm) for each in pair]
        leaf = (leafiness[1] or 0) - (leafiness[0] or 0)
        return cls(pair, sides, pixels_with_data(picture), mottling, grey, even, leaf, leafiness[0] is not None)

    @property
    def is_enclosed(self) -> bool:
        return self.pair[1].edge_pixels < TOUCHING_PIXELS

    @property
    def difference(self) -> float:
        return self.pair[0].misfit(self.pair[1].spectrum)

    @cached_property
    def verdict(self) -> int:
        """1 if the first is the background, -1 if its rival is, or 0 if the picture cannot decide."""
        return self._verdict_if_enclosed() if self.is_enclosed else self._verdict_if_side_by_side()

    def looks_like_a_tray(self, at: int) -> bool:
        """Tell whether one of the pair is hardly mottled. More is forgiven if it is plainly the greyer."""
        is_greyer = self.grey * (-1 if at else 1) > 1
        return self.mottling[at] < (3 if is_greyer else 2) * MOTTLED

    def _verdict_if_enclosed(self) -> int:
        """Judge a rival that either lies on the first, or shows through a hole in it."""
        from scipy.ndimage import label

        inside = self.valid & ~self.sides[0]
        patches = np.sum(np.bincount(label(self.sides[1])[0].ravel())[1:] > SMALLEST_SHARE * inside.size)
        # Every hole shows the same tray.
        has_other_things = np.sum(self.sides[1] & inside) < inside.sum() / 2
        is_plainer = self.grey < -1 or (self.grey < 0 and self.leaf < 0)
        if self.leaf < -1:
            return -1 if is_plainer and self.even <= 0 and patches < SEVERAL and not has_other_things else 0
        if self.even < 0 and self.grey <= 0:
            return 0
        is_strewn = has_other_things or (patches >= SEVERAL and self.could_show_a_leaf)
        is_strewn &= np.mean(self.sides[0][edge_of(self.valid)]) >= MOST_OF_THE_EDGE
        return 0 if is_plainer and self.even <= 0 and (self.leaf < 0 or not is_strewn) else 1

    def _verdict_if_side_by_side(self) -> int:
        """Judge two surfaces that both reach the edge, by the sum of the votes."""
        shape, has_islands = _shape_vote(self.sides[0], self.valid)
        votes = (self.grey, self.even, self.leaf, shape)
        total = sum(votes) if any(votes) else int(has_islands)
        # A lead of one is too little against any dissent, or if it is only that a part of an object is smooth.
        is_weak = min(votes) < 0 < max(votes) or total == self.even < 0
        if not has_islands and np.count_nonzero(votes) == 1:
            # A tint proves little. Nor does a bulge, if it fills a corner as the last of a tray might.
            is_wide = self.pair[1].edge_pixels > LITTLE_OF_THE_EDGE * edge_of(self.valid).sum()
            is_weak |= bool(self.grey) or (shape > 0 and is_wide)
        if total < 0 and has_islands and self.grey >= 0:  # a lawn with things on it, or a leaf with spots
            return 0
        return int(np.sign(total)) if abs(total) > is_weak else 0


def _side_of(picture: Floats, surface: Surface, other: Surface) -> Mask:
    """Return the pixels that are much more like one surface than the other is, which takes in all its mottling."""
    distances = surface.backdrop.distances(picture.reshape(-1, picture.shape[2])).reshape(surface.region.shape)
    return distances < surface.backdrop.distances(other.spectrum[None])[0] / 2


def _less(one: float, other: float, least: float) -> int:
    """Vote for whichever is clearly less, provided that the greater reaches `least`."""
    return int(np.sign(other - one)) if max(one, other) > max(CLEARLY * min(one, other), least) else 0


def _grey_vote(one: Floats, other: Floats, *, is_reflectance: bool) -> int:
    """Vote between two log spectra for that which is grey, twice if the other has much more colour."""
    least, most = sorted((float(one.std()), float(other.std())))
    if least > GREY:
        return 0 if is_reflectance else 2 * _plainer_under_a_lamp(one, other)
    excess = most - 1.5 * least
    return int(np.sign(other.std() - one.std())) * (excess > TINTED) * (1 + (excess > COLOURED or least < FLAT))


def _plainer_under_a_lamp(one: Floats, other: Floats) -> int:
    """Vote between two log spectra under one unknown lamp, against that which bends where their ratio does."""
    if len(one) < 12:
        return 0
    places = np.linspace(-1, 1, len(one))
    # A lamp and a detector make a broad hump, which a cubic removes.
    ours, theirs = (each - np.polyval(np.polyfit(places, each, 3), places) for each in (one, other))
    apart = ours - theirs
    if apart.std() < 2 * TINTED:
        return 0
    return _less(abs(ours @ apart), abs(theirs @ apart), least=0)


def _mottling(pixels: Floats) -> float:
    """Return how much pixels' colour varies. Light does not count, nor noise, which neighbouring bands do not share."""
    spectrum = Backdrop.of(pixels).spectrum
    pixels = np.where(np.isfinite(pixels), pixels, spectrum)
    misfit = pixels - np.outer(pixels @ spectrum / (spectrum @ spectrum or 1), spectrum)
    shared = np.sum(misfit[:, 1:] * misfit[:, :-1], axis=1) / len(spectrum)
    return float(np.sqrt(max(np.median(shared), 0)))


def _leafiness(spectrum: Floats, wavelengths_nm: Floats | None) -> int | None:
    """Return 1 for a red edge, which dyed cloth has too, 2 with chlorophyll's green peak, or None if no bands tell."""
    if wavelengths_nm is None or wavelengths_nm.min() > 500 or wavelengths_nm.max() < 750:
        return None
    order = np.argsort(wavelengths_nm)
    blue, green, *reds, infrared = np.interp([490, 550, 650, 675, 750], wavelengths_nm[order], spectrum[order])
    red = min(reds)  # broad bands smear the edge into the trough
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
