"""One material: its typical spectrum, and any variants."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from algorithms.arrays import Floats

Pixel = tuple[int, int]
"""A row and a column."""


@dataclass(frozen=True)
class MixtureRegion:
    """One of a scene's separate mixtures. The numbers are those of `ConvexRegion`."""

    name: str
    colour: str
    noise: float
    blur: float
    freedom: float
    share: float


@dataclass(frozen=True, eq=False)
class Endmember:
    id: int
    """Stays the same through pruning and edits."""
    name: str
    colour: str
    spectrum: Floats
    """On every band of the scene, with NaN at those not used. Of a material with variants, the typical one."""
    locked: bool = False
    """Refitting leaves it alone."""
    pixels: tuple[tuple[int, int], ...] = ()
    """The row and column of each pixel that it was taken from, if it was."""
    spread: Floats | None = None
    """Its standard deviation at every band, if that was learnt."""
    modes: Floats | None = None
    """(modes, bands): the shapes in which its bands vary together, if it is known to be Gaussian. There may be none."""
    region: MixtureRegion | None = None
    """It mixes only with others of its region. One without a region mixes with all."""
    variants: tuple["Endmember", ...] = ()
    """None, or two or more that unmixing uses in place of `spectrum`. This one's lock and region hold for them all."""
    place: int | None = None
    """For a variant, where it stood in the list before it was grouped."""

    def __post_init__(self) -> None:
        if len(self.variants) == 1 or any(variant.variants for variant in self.variants):
            raise ValueError("a material has no variants, or two or more that have none of their own")

    @classmethod
    def of_pixel(cls, number: int, pixel: Pixel, colour: str, spectrum: Floats) -> "Endmember":
        """Make an example that is named after its pixel."""
        return cls(number, "Row {}, col {}".format(*pixel), colour, spectrum, pixels=(pixel,))

    def with_examples(self, examples: Sequence["Endmember"]) -> "Endmember":
        """Give it these as its variants. A lone one only lends it its pixels."""
        return (
            replace(self, variants=tuple(examples)) if len(examples) > 1 else replace(self, pixels=pixels_of(examples))
        )

    @property
    def forms(self) -> tuple["Endmember", ...]:
        """Its variants, or else itself."""
        return self.variants or (self,)

    @property
    def envelope(self) -> Floats | None:
        """(2, bands): the lowest and the highest of its variants."""
        spectra = [variant.spectrum for variant in self.variants]
        return np.array([np.min(spectra, axis=0), np.max(spectra, axis=0)]) if spectra else None

    @property
    def deviation(self) -> float:
        """The RMS of its spread."""
        return 0.0 if self.spread is None else float(np.sqrt(np.nanmean(self.spread**2)))

    def changed_throughout(self, **changes: Any) -> "Endmember":
        """With those changes to its variants too."""
        return replace(self, variants=tuple(replace(variant, **changes) for variant in self.variants), **changes)

    def with_forms(self, spectra: Floats) -> "Endmember":
        """With a new spectrum for each of `forms`. The typical one keeps its offset from the nearest of them."""
        if not self.variants:
            return replace(self, spectrum=spectra[0], pixels=())
        nearest = self._nearest(self.variants)
        return replace(
            self,
            spectrum=spectra[nearest] + (self.spectrum - self.variants[nearest].spectrum),
            variants=tuple(each.with_forms(new[None]) for each, new in zip(self.variants, spectra, strict=True)),
            pixels=(),
        )

    def keeping(self, variants: Sequence["Endmember"]) -> "Endmember":
        """With only those of its variants. If the one most like its typical spectrum goes, the next takes over."""
        heir = variants[self._nearest(variants)]
        stays = len(variants) > 1 and heir is self.variants[self._nearest(self.variants)]
        typical = self if stays else replace(self, spectrum=heir.spectrum, spread=heir.spread, modes=heir.modes)
        left = tuple(variants) if len(variants) > 1 else ()
        return replace(typical, variants=left, pixels=pixels_of(variants))

    def _nearest(self, variants: Sequence["Endmember"]) -> int:
        return int(np.argmin([np.nansum((variant.spectrum - self.spectrum) ** 2) for variant in variants]))


def pixels_of(members: Iterable[Endmember]) -> tuple[tuple[int, int], ...]:
    return tuple(pixel for member in members for pixel in member.pixels)
