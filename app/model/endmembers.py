"""A scene's materials."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from algorithms.arrays import Floats, Integers
from app.model.colours import colour_for, unused_colour
from app.model.ids_and_names import unused_name

FIRST_ADDED_ID = 1000
"""Beyond any id that a search gives."""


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
    """On every band of the scene, with NaN at those not used."""
    locked: bool = False
    """Refitting leaves it alone."""
    agreement: float | None = None
    """The share of the search's starts that found it."""
    pixels: tuple[tuple[int, int], ...] = ()
    """The row and column of each pixel that it was taken from, if it was."""
    spread: Floats | None = None
    """Its standard deviation at every band, if that was learnt."""
    region: MixtureRegion | None = None
    """It mixes only with others of its region. One without a region mixes with all."""

    @property
    def deviation(self) -> float:
        """The RMS of its spread."""
        return 0.0 if self.spread is None else float(np.sqrt(np.nanmean(self.spread**2)))


@dataclass(frozen=True, eq=False)
class EndmemberSet:
    members: tuple[Endmember, ...]
    band_weights: Floats | None = None
    """From band selection. Unmixing leaves out the bands of no weight."""
    shadow_ratio: Floats | None = None
    """For shadow-aware unmixing, in place of the sky model's."""

    @classmethod
    def of(
        cls,
        spectra: Floats,
        ids: Iterable[int] | None = None,
        names: Sequence[str] | None = None,
        colours: Sequence[str] = (),
    ) -> "EndmemberSet":
        """By default their names and colours follow from their ids."""
        numbers = list(range(len(spectra)) if ids is None else ids)
        labels = [f"Candidate {number + 1}" for number in numbers] if names is None else names
        return cls(
            tuple(
                Endmember(*facts)
                for facts in zip(numbers, labels, colours or map(colour_for, numbers), spectra, strict=True)
            )
        )

    def __len__(self) -> int:
        return len(self.members)

    def __iter__(self) -> Iterator[Endmember]:
        return iter(self.members)

    def having(self, members: Iterable[Endmember]) -> "EndmemberSet":
        return replace(self, members=tuple(members))

    def plain(self) -> "EndmemberSet":
        """As one simplex of single spectra, on all of their bands."""
        return EndmemberSet(tuple(replace(member, spread=None, region=None) for member in self))

    def numbered(self) -> "EndmemberSet":
        """Named from 1 without the gaps that pruning leaves."""
        return self.having(replace(member, name=f"Material {at + 1}") for at, member in enumerate(self))

    def changed(self, member_id: int, **changes: Any) -> "EndmemberSet":
        return self.having(replace(each, **changes) if each.id == member_id else each for each in self)

    def without(self, ids: Collection[int]) -> "EndmemberSet":
        return self.having(member for member in self if member.id not in ids)

    def merged(self, shares: Mapping[int, float]) -> "EndmemberSet":
        """Replaces those named by their mean, weighted by `shares`. The largest gives its name and colour."""
        heir = max(shares, key=lambda member_id: shares[member_id])
        members = [member for member in self if member.id in shares]
        weights = [max(shares[member.id], 1e-9) for member in members]
        mean = np.average([member.spectrum for member in members], axis=0, weights=weights)
        return self.without(shares.keys() - {heir}).changed(heir, spectrum=mean, agreement=None, pixels=(), spread=None)

    def added(self, name: str, spectrum: Floats) -> "EndmemberSet":
        """With one more, which is locked because the analyst chose it."""
        number = max([FIRST_ADDED_ID - 1, *self.ids]) + 1
        name, colour = unused_name(name, set(self.names)), unused_colour(list(self.colours))
        return self.having((*self.members, Endmember(number, name, colour, spectrum, locked=True)))

    def with_spectra(self, spectra: Floats) -> "EndmemberSet":
        return self.having(replace(member, spectrum=new, pixels=()) for member, new in zip(self, spectra, strict=True))

    @property
    def ids(self) -> tuple[int, ...]:
        return tuple(member.id for member in self)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(member.name for member in self)

    @property
    def colours(self) -> tuple[str, ...]:
        return tuple(member.colour for member in self)

    @cached_property
    def spectra(self) -> Floats:
        return np.array([member.spectrum for member in self])

    @cached_property
    def used_bands(self) -> Integers:
        """The bands at which every endmember has a value."""
        return np.flatnonzero(np.isfinite(self.spectra).all(axis=0))

    @cached_property
    def kept_bands(self) -> Integers:
        """Those of the used bands that unmixing works on."""
        used = self.used_bands
        return used if self.band_weights is None else used[self.band_weights[used] > 0]

    @cached_property
    def regions(self) -> tuple[MixtureRegion, ...]:
        return tuple(dict.fromkeys(member.region for member in self if member.region))
