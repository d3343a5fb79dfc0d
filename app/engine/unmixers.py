"""Builds the unmixer for some endmembers on a scene, choosing its kind where that was left open."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError
from algorithms.noise import FEWEST_BANDS
from algorithms.unmixing.by_region import ConvexRegion, PiecewiseUnmixer
from algorithms.unmixing.choice import UnmixingChoice
from algorithms.unmixing.distributions import DistributionUnmixer
from algorithms.unmixing.linear import ShadowUnmixer, Unmixed, Unmixer, UnmixingMode
from algorithms.unmixing.missing_bands import unmix_with_gaps
from algorithms.unmixing.uncertainty import Uncertainty
from algorithms.unmixing.variants import SpectrumUnmixer, VariantUnmixer
from algorithms.unmixing.weighted import WeightedUnmixer
from app.engine.default_shadow_ratio import sky_ratio
from app.engine.scene_sample import SceneSample
from app.model.endmembers import EndmemberSet
from app.model.scene import Scene

MOST_MATERIALS, MOST_SPECTRA = 250, 500
FEWEST_FOR_RANGES = 30
COVER_MODES = ("fcls", "scaled", "weighted")


class Ranges(Protocol):
    def of_pixels(self, fractions: Floats, residual: Floats) -> Floats: ...
    def of_shares(self, shares: Floats, presence: Floats) -> Floats: ...


class Mapper(Protocol):
    """What a scene can be mapped with."""

    @property
    def mode(self) -> str: ...
    @property
    def reason(self) -> str: ...
    @property
    def sample(self) -> SceneSample: ...
    @property
    def bands(self) -> Integers: ...
    def despite_gaps(self, pixels: Floats) -> Unmixed: ...
    def uncertainty(self) -> Ranges | None: ...


@dataclass(frozen=True, eq=False)
class SceneUnmixer:
    """Gives one fraction a material."""

    mode: UnmixingMode
    reason: str
    """Why that mode, if it was chosen from the data."""
    owners: Integers
    of_spectra: SpectrumUnmixer
    sample: SceneSample

    @property
    def bands(self) -> Integers:
        return self.sample.bands

    def __call__(self, pixels: Floats) -> Unmixed:
        return self._of_materials(pixels)

    def mixture(self, unmixed: Unmixed) -> Floats:
        return self._of_materials.mixture(unmixed)

    def despite_gaps(self, pixels: Floats) -> Unmixed:
        """Of (N, bands) pixels. One that lacks a few bands is solved on the rest."""
        precision = self.of_spectra.precision if isinstance(self.of_spectra, WeightedUnmixer) else None
        return unmix_with_gaps(self, self.mixture, pixels, len(self.owners), precision)

    def uncertainty(self) -> Uncertainty | None:
        """None where the fractions are not cover, or too few bands or pixels would tell."""
        can_tell = (
            len(self.owners) <= len(self.bands) + 1
            and self.mode in COVER_MODES
            and len(self.sample.pixels) >= FEWEST_FOR_RANGES
        )
        if can_tell and isinstance(self.of_spectra, Unmixer | WeightedUnmixer):
            return Uncertainty.of(self.of_spectra, self.owners, self.sample.pixels)
        return None

    @cached_property
    def _of_materials(self) -> SpectrumUnmixer | VariantUnmixer:
        has_variants = len(self.owners) > self.owners.max() + 1
        return VariantUnmixer(self.of_spectra, self.owners) if has_variants else self.of_spectra


def bands_for(scene: Scene, endmembers: EndmemberSet, choice: UnmixingChoice) -> Integers:
    bands = np.intersect1d(endmembers.kept_bands, scene.good_bands)
    if choice == "shadow":
        bands = bands[np.isfinite(shadow_ratio_of(endmembers, scene)[bands])]
    if not len(bands):
        raise InputError("There is no good band of the scene at which every endmember has a value.")
    return bands


def unmixer_for(
    scene: Scene, endmembers: EndmemberSet, choice: UnmixingChoice, sample: SceneSample | None = None
) -> SceneUnmixer:
    """A `sample` on the right bands only saves time."""
    sample, unfolded = sample or SceneSample(scene, bands_for(scene, endmembers, choice)), endmembers.unfolded
    for count, limit in ((len(endmembers), MOST_MATERIALS), (len(unfolded), MOST_SPECTRA)):
        if count > limit:
            raise InputError(f"There are {count:,} endmembers, and the limit is {limit}.")
    if choice in ("auto", "weighted") and (learnt := _under_distributions(unfolded, sample)):
        why = "each material comes with the distribution that ED learnt for it" * (choice == "auto")
        return SceneUnmixer("weighted", why, endmembers.owners, learnt, sample)
    mode: UnmixingMode
    if choice != "auto":
        mode, reason = choice, ""
    elif endmembers.regions:
        mode, reason = "fcls", "each region is a plain mixture of its own endmembers"
    elif endmembers.band_weights is not None and len(sample.bands) < FEWEST_BANDS:
        # So few bands could not tell, but those that they were chosen from can.
        whole = SceneSample(scene, bands_for(scene, replace(endmembers, band_weights=None), choice))
        mode, reason = whole.chooser(unfolded.spectra[:, whole.bands])
    else:
        mode, reason = sample.chooser(unfolded.spectra[:, sample.bands])
    return SceneUnmixer(mode, reason, endmembers.owners, _spectrum_unmixer(unfolded, mode, sample), sample)


def shadow_ratio_of(endmembers: EndmemberSet, scene: Scene) -> Floats:
    return sky_ratio(scene) if endmembers.shadow_ratio is None else endmembers.shadow_ratio


def _under_distributions(endmembers: EndmemberSet, sample: SceneSample) -> DistributionUnmixer | None:
    """None unless they have distributions that are true of this scene."""
    if endmembers.regions or not endmembers.are_distributions:
        return None
    bands, (spreads, modes) = sample.bands, zip(*((each.spread, each.modes) for each in endmembers), strict=True)
    unmixer = DistributionUnmixer(
        endmembers.spectra[:, bands], sample.unscreened, np.array(spreads)[:, bands], [each[:, bands] for each in modes]
    )
    return unmixer if unmixer.describes(sample.pixels) else None


def _spectrum_unmixer(endmembers: EndmemberSet, mode: UnmixingMode, sample: SceneSample) -> SpectrumUnmixer:
    bands = sample.bands
    spectra = endmembers.spectra[:, bands]
    if endmembers.regions and mode in ("shadow", "weighted"):
        what = "shadows" if mode == "shadow" else "variation"
        raise InputError(f"Unmixing cannot allow for {what} where the endmembers are split into regions.")
    if mode == "shadow":
        return ShadowUnmixer(spectra, shadow_ratio_of(endmembers, sample.scene)[bands])
    if mode == "weighted":
        return WeightedUnmixer(spectra, sample.unscreened)
    if not endmembers.regions:
        return Unmixer(spectra, mode)
    regions, columns = [], []
    for region in endmembers.regions:
        columns.append([at for at, member in enumerate(endmembers) if member.region in (region, None)])
        variances = np.array([endmembers.members[at].deviation ** 2 for at in columns[-1]])
        own = spectra[columns[-1]]
        regions.append(ConvexRegion(own, variances, region.noise, region.blur, region.freedom, region.share))
    return PiecewiseUnmixer(regions, columns, mode)
