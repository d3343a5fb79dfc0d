"""Adds what pruning cannot find: common surfaces inside its simplex, and small patches outside it."""

from collections.abc import Iterator

import numpy as np

from algorithms.arrays import Floats, squared_norms
from algorithms.endmembers.materials.common_surfaces import CLEAR, HEART, common_surfaces
from algorithms.endmembers.materials.material_set import MaterialSet
from algorithms.endmembers.materials.misfit import Misfit
from algorithms.endmembers.materials.patches import FAINTEST, NOTICEABLE, Patch, PatchFinder
from algorithms.endmembers.materials.survey import Survey
from algorithms.noise import FEWEST_BANDS
from algorithms.tiles import Tiles
from algorithms.unmixing.variation import PURE

FARTHEST_VARIANT, FARTHEST_SURFACE = 0.15, 0.1
"""Misfits: of any variant to its material, and of a common surface that is a variant to the mixtures of all."""
MOST_SMALL_MATERIALS, MOST_VARIANTS_OF_PATCHES = 20, 4
NEAR_THING = 1.12
"""A case that passes or fails by a smaller factor than this makes the count unsure."""


def is_near_thing(strength: float) -> bool:
    return bool(1 / NEAR_THING < strength < NEAR_THING)


class Growth:
    """Its steps are generators, which yield `materials` whenever that has changed."""

    def __init__(self, pruned: MaterialSet, spare_ids: Iterator[int], pixels: Floats, dimmest: float) -> None:
        self.materials = self._pruned = pruned
        self.spare_ids, self._dimmest = spare_ids, dimmest
        # In a desert, whole minerals differ by less than the trees of one wood.
        contrast = np.sqrt(np.mean(squared_norms(Misfit(pixels.mean(axis=0, keepdims=True), dimmest)(pixels))))
        self._farthest_variant = float(np.clip(contrast, NOTICEABLE, FARTHEST_VARIANT))
        self.surfaces: list[int] = []
        self.small: list[int] = []
        """Both hold the ids of new materials, as they were found."""
        self.is_unsure = False

    def add_surfaces(self, blocks: Floats) -> Iterator[MaterialSet]:
        means = np.full(4, 0.25, blocks.dtype) @ blocks
        for spectrum, clarity in common_surfaces(blocks, self.materials.purity(means), self._dimmest):
            # Many places may also hold the same mixture.
            distance = self.materials.distance(spectrum) / FAINTEST
            purity = self.materials.purity(spectrum)
            misfit = self._misfit(spectrum, self.materials.spectra) / FARTHEST_SURFACE
            novelty = max((1 - purity.max()) / (1 - PURE), misfit, self._strangeness(spectrum, purity))
            self.is_unsure |= is_near_thing(min(clarity / CLEAR, distance, novelty))
            if clarity > CLEAR and distance > 1 and len(self.materials.spectra) < len(spectrum) - 1:
                # Nothing but its valley tells such a surface from a mixture that recurs.
                self.is_unsure |= bool(purity.max() < PURE)
                yield self._added(spectrum, self.surfaces) if novelty > 1 else self._varied(spectrum, purity)

    def add_patches(self, tiles: Tiles, survey: Survey, noise: float) -> Iterator[MaterialSet]:
        """Materials come before variants, since a variant could take up just enough to hide one."""
        variants = 0
        while len(self.small) < MOST_SMALL_MATERIALS:
            patches = list[Patch]()
            for patch in PatchFinder(tiles, survey, self.materials.spectra, self._dimmest, noise).patches():
                patches.append(patch)
                if patch.strength > NEAR_THING:
                    break
            best = max(patches, key=lambda each: each.strength, default=None)
            self.is_unsure |= best is not None and is_near_thing(best.strength)
            if best and best.strength > 1:
                self._added(best.spectrum, self.small)
                # Where pruning missed several, chance decided which of the scene's other materials it kept.
                self.is_unsure |= len(self.small) > 1
                yield self._without_blends()
                continue
            noticeable = (each.spectrum for each in patches if each.is_noticeable)
            purities = ((each, self.materials.fractions(each, "scaled")) for each in noticeable)
            variant = next((pair for pair in purities if pair[1].max() >= HEART), None)
            if variant is None or variants == MOST_VARIANTS_OF_PATCHES or tiles.bands < FEWEST_BANDS:
                return
            variants += 1
            strangeness = self._strangeness(*variant)
            # Such a patch has no gap to set it apart, so its edge is a matter of judgement.
            self.is_unsure |= strangeness > 1 / NEAR_THING
            yield self._added(variant[0], self.small) if strangeness > 1 else self._varied(*variant)

    def _strangeness(self, spectrum: Floats, purity: Floats) -> float:
        """Above 1, it is too unlike the material that it is most of to be a variant: all dark things are near black."""
        return self._misfit(spectrum, self.materials.variants[purity.argmax()]) / self._farthest_variant

    def _misfit(self, spectrum: Floats, among: Floats) -> float:
        return float(np.linalg.norm(Misfit(among, self._dimmest)(spectrum)))

    def _added(self, spectrum: Floats, among: list[int]) -> MaterialSet:
        among.append(next(self.spare_ids))
        self.materials = self.materials.with_spectra(spectrum, among[-1])
        return self.materials

    def _varied(self, spectrum: Floats, purity: Floats) -> MaterialSet:
        self.materials = self.materials.with_spectra(spectrum, self.materials.ids[purity.argmax()])
        return self.materials

    def _without_blends(self) -> MaterialSet:
        """With too few endmembers, pruning puts one between two materials. Once both are found, it is a mixture."""
        for material in self._pruned.ids if len(self._pruned.ids) > 1 else ():
            if len(spectra := self.materials.of(material)) == 1:
                before, now = (each.without(material).distance(spectra[0]) for each in (self._pruned, self.materials))
                if now < min(before / 5, NOTICEABLE):
                    self.materials = self.materials.without(material)
        return self.materials
