"""Builds the unmixer for some endmembers on a scene, choosing its kind where that was left open."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from algorithms.arrays import Floats, Integers, has_data
from algorithms.errors import InputError
from algorithms.unmixing.by_region import ConvexRegion, PiecewiseUnmixer
from algorithms.unmixing.choice import UnmixingChoice, UnmixingChooser
from algorithms.unmixing.linear import ShadowUnmixer, Unmixed, Unmixer, UnmixingMode
from algorithms.unmixing.missing_bands import unmix_with_gaps, with_short_gaps_bridged
from algorithms.unmixing.uncertainty import Uncertainty
from algorithms.unmixing.variants import SpectrumUnmixer, VariantUnmixer
from algorithms.unmixing.weighted import WeightedUnmixer
from app.engine.default_shadow_ratio import sky_ratio
from app.model.endmembers import EndmemberSet
from app.model.scene import Scene

MOST_ENDMEMBERS = 250
SAMPLE_SIZE, MOST_ROWS_SAMPLED = 4000, 100
COVER_MODES = ("fcls", "scaled", "weighted")
_samples: "WeakKeyDictionary[Scene, Floats]" = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class SceneUnmixer:
    """Gives one fraction a material."""

    mode: UnmixingMode
    reason: str
    """Why that mode, if it was chosen from the data."""
    owners: Integers
    of_spectra: SpectrumUnmixer
    sample: "SceneSample"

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
        can_tell = len(self.owners) <= len(self.bands) + 1 and self.mode in COVER_MODES and len(self.sample.pixels) > 1
        if can_tell and isinstance(self.of_spectra, Unmixer | WeightedUnmixer):
            return Uncertainty.of(self.of_spectra, self.owners, self.sample.pixels)
        return None

    @cached_property
    def _of_materials(self) -> SpectrumUnmixer | VariantUnmixer:
        has_variants = len(self.owners) > self.owners.max() + 1
        return VariantUnmixer(self.of_spectra, self.owners) if has_variants else self.of_spectra


class SceneSample:
    """An even sample of a scene on some bands, which is the same every time. It is read when first needed."""

    def __init__(self, scene: Scene, bands: Integers) -> None:
        self.scene, self.bands = scene, bands

    @cached_property
    def pixels(self) -> Floats:
        if (held := _samples.get(self.scene)) is None:
            held = _samples[self.scene] = _drawn(self.scene)
        pixels = with_short_gaps_bridged(held[:, np.isin(self.scene.good_bands, self.bands)].astype(np.float64))
        return pixels[has_data(pixels)]

    @cached_property
    def chooser(self) -> UnmixingChooser:
        return UnmixingChooser(self.pixels)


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
    if len(unfolded) > MOST_ENDMEMBERS:
        raise InputError(f"There are {len(unfolded):,} endmembers, and the limit is {MOST_ENDMEMBERS}.")
    mode: UnmixingMode
    if choice != "auto":
        mode, reason = choice, ""
    elif endmembers.regions:
        mode, reason = "fcls", "each region is a plain mixture of its own endmembers"
    else:
        mode, reason = sample.chooser(unfolded.spectra[:, sample.bands])
    return SceneUnmixer(mode, reason, endmembers.owners, _spectrum_unmixer(unfolded, mode, sample), sample)


def shadow_ratio_of(endmembers: EndmemberSet, scene: Scene) -> Floats:
    return sky_ratio(scene) if endmembers.shadow_ratio is None else endmembers.shadow_ratio


def _spectrum_unmixer(endmembers: EndmemberSet, mode: UnmixingMode, sample: SceneSample) -> SpectrumUnmixer:
    bands = sample.bands
    spectra = endmembers.spectra[:, bands]
    if endmembers.regions and mode in ("shadow", "weighted"):
        what = "shadows" if mode == "shadow" else "variation"
        raise InputError(f"Unmixing cannot allow for {what} where the endmembers are split into regions.")
    if mode == "shadow":
        return ShadowUnmixer(spectra, shadow_ratio_of(endmembers, sample.scene)[bands])
    if mode == "weighted":
        return WeightedUnmixer(spectra, sample.pixels)
    if not endmembers.regions:
        return Unmixer(spectra, mode)
    regions, columns = [], []
    for region in endmembers.regions:
        columns.append([at for at, member in enumerate(endmembers) if member.region in (region, None)])
        variances = np.array([endmembers.members[at].deviation ** 2 for at in columns[-1]])
        own = spectra[columns[-1]]
        regions.append(ConvexRegion(own, variances, region.noise, region.blur, region.freedom, region.share))
    return PiecewiseUnmixer(regions, columns, mode)


def _drawn(scene: Scene) -> Floats:
    """On the good bands. Only pixels with data draw lots, so that a border of no-data does not thin the sample."""
    random, step = np.random.default_rng(0), -(-scene.rows // MOST_ROWS_SAMPLED)
    held, lots = np.empty((0, len(scene.good_bands)), np.float32), np.empty(0)
    for rows in scene.tiles(step * 20_000):
        pixels = scene.pixels(slice(rows.start, rows.stop, step))
        usable = np.flatnonzero((np.isfinite(pixels) & (pixels != 0)).any(axis=1))
        lots = np.append(lots, random.random(len(usable)))
        kept = np.sort(np.argsort(lots)[:SAMPLE_SIZE])
        old = kept < len(held)
        held, lots = np.vstack([held[kept[old]], pixels[usable[kept[~old] - len(held)]]]), lots[kept]
    return held
