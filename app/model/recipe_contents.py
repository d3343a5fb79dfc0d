"""Spectra, ROIs and models as plain values, for a recipe to carry."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from math import isfinite
from typing import Annotated, Any, Literal

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.fitted.model import FittedModel
from app.model.endmembers import Endmember, EndmemberSet, MixtureRegion
from app.model.georeference import Georeference
from app.model.roi import Grid, Roi

ByBand = tuple[float | None, ...]


class _ByChecksum:
    """A file holds each model once, and names it elsewhere by its checksum. Pydantic's context has them by that."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema as schema

        def looked_up(checksum: str, info: Any) -> FittedModel:
            if checksum not in info.context:
                raise ValueError("it names a model that the file does not hold")
            return info.context[checksum]

        writer = schema.plain_serializer_function_ser_schema(lambda model: model.checksum)
        return schema.with_info_after_validator_function(looked_up, schema.str_schema(), serialization=writer)


KeptModel = Annotated[FittedModel, _ByChecksum()]


@dataclass(frozen=True)
class _Labelled:
    name: str
    colour: str

    def __post_init__(self) -> None:
        if not re.fullmatch(r"#[0-9a-fA-F]{6}", self.colour):
            raise ValueError("a colour must be written as #rrggbb")


@dataclass(frozen=True)
class KeptMember(_Labelled):
    spectrum: ByBand
    locked: bool = False
    spread: ByBand | None = None
    region: MixtureRegion | None = None
    variants: tuple["KeptMember", ...] | None = None
    modes: tuple[ByBand, ...] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if region := self.region:
            _Labelled(region.name, region.colour)
            if not min(region.noise, region.blur, region.share) > 0:
                raise ValueError("a region's noise, blur and share must be positive")
        if self.variants is not None and (len(self.variants) < 2 or any(each.variants for each in self.variants)):
            raise ValueError("there must be two variants or more, and they can have none of their own")

    @classmethod
    def of(cls, member: Endmember) -> "KeptMember":
        spectrum, variants = _plain(member.spectrum) or (), tuple(map(cls.of, member.variants)) or None
        modes = None if member.modes is None else tuple(_plain(each) or () for each in member.modes)
        return cls(
            member.name, member.colour, spectrum, member.locked, _plain(member.spread), member.region, variants, modes
        )

    def restored(self, number: int, variant_numbers: Iterator[int]) -> Endmember:
        return Endmember(
            number,
            self.name,
            self.colour,
            np.array(self.spectrum, float),
            self.locked,
            spread=_array(self.spread),
            modes=None if self.modes is None else np.array(self.modes, float).reshape(-1, len(self.spectrum)),
            region=self.region,
            variants=tuple(each.restored(next(variant_numbers), variant_numbers) for each in self.variants or ()),
        )


@dataclass(frozen=True)
class KeptSpectra:
    members: tuple[KeptMember, ...]
    wavelengths_nm: ByBand | None = None
    band_weights: ByBand | None = None
    shadow_ratio: ByBand | None = None
    kind: Literal["spectra"] = "spectra"

    def __post_init__(self) -> None:
        members = [each for member in self.members for each in (member, *(member.variants or ()))]
        lists = [each for member in members for each in (member.spectrum, member.spread, *(member.modes or ()))]
        lists += [self.wavelengths_nm, self.band_weights, self.shadow_ratio]
        if not self.members or len({len(each) for each in lists if each is not None}) != 1:
            raise ValueError("there must be a spectrum, and every list must have one value for each band")

    @classmethod
    def of(cls, endmembers: EndmemberSet, wavelengths_nm: Floats | None) -> "KeptSpectra":
        weights, ratio = _plain(endmembers.band_weights), _plain(endmembers.shadow_ratio)
        return cls(tuple(map(KeptMember.of, endmembers)), _plain(wavelengths_nm), weights, ratio)

    @property
    def wavelengths(self) -> Floats | None:
        return _array(self.wavelengths_nm)

    @property
    def endmembers(self) -> EndmemberSet:
        variant_numbers = count(len(self.members))
        members = (each.restored(at, variant_numbers) for at, each in enumerate(self.members))
        return EndmemberSet(tuple(members), _array(self.band_weights), _array(self.shadow_ratio))


@dataclass(frozen=True)
class KeptRoi(_Labelled):
    runs: tuple[int, ...]
    """In reading order: so many pixels outside it, so many inside, and so on."""


@dataclass(frozen=True)
class KeptRois:
    grid: Grid
    rois: tuple[KeptRoi, ...]
    georeference: Georeference | None = None
    kind: Literal["rois"] = "rois"

    def __post_init__(self) -> None:
        pixels = self.grid[0] * self.grid[1]
        if (
            min(self.grid) < 1
            or not self.rois
            or any(sum(roi.runs) != pixels or min(roi.runs) < 0 for roi in self.rois)
        ):
            raise ValueError("there must be an ROI, and the runs of each must add up to the grid")

    @classmethod
    def of(cls, rois: Sequence[Roi], georeference: Georeference | None) -> "KeptRois":
        return cls(rois[0].grid, tuple(KeptRoi(roi.name, roi.colour, _runs(roi)) for roi in rois), georeference)

    def mask(self, roi: KeptRoi) -> Mask:
        return np.repeat(np.arange(len(roi.runs)) % 2 == 1, roi.runs).reshape(self.grid)


def _runs(roi: Roi) -> tuple[int, ...]:
    inside, size = roi.pixels.positions(roi.grid), roi.grid[0] * roi.grid[1]
    changes = np.setxor1d(inside, inside + 1, assume_unique=True)
    return tuple(np.diff(changes[changes < size], prepend=0, append=size).tolist())


def _plain(values: Floats | None) -> ByBand | None:
    return None if values is None else tuple(value if isfinite(value) else None for value in values.tolist())


def _array(values: ByBand | None) -> Floats | None:
    return None if values is None else np.array(values, float)
