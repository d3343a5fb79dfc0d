"""A scene's materials."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, Integers
from app.model.colours import colour_for


@dataclass(frozen=True, eq=False)
class Endmember:
    id: int
    """Stays the same through pruning and edits."""
    name: str
    colour: str
    spectrum: Floats
    """On every band of the scene, with NaN at those not used."""


@dataclass(frozen=True, eq=False)
class EndmemberSet:
    members: tuple[Endmember, ...]

    @classmethod
    def of(
        cls, spectra: Floats, ids: Iterable[int] | None = None, names: Sequence[str] | None = None
    ) -> "EndmemberSet":
        """Endmembers whose colours, and by default names, follow from their ids."""
        numbers = list(range(len(spectra)) if ids is None else ids)
        labels = [f"Material {number + 1}" for number in numbers] if names is None else names
        return cls(
            tuple(
                Endmember(number, label, colour_for(number), spectrum)
                for number, label, spectrum in zip(numbers, labels, spectra, strict=True)
            )
        )

    def __len__(self) -> int:
        return len(self.members)

    def __iter__(self) -> Iterator[Endmember]:
        return iter(self.members)

    def numbered(self) -> "EndmemberSet":
        """Named from 1 without the gaps that pruning leaves."""
        return EndmemberSet(tuple(replace(member, name=f"Material {at + 1}") for at, member in enumerate(self)))

    def with_spectra(self, spectra: Floats) -> "EndmemberSet":
        return EndmemberSet(tuple(replace(member, spectrum=new) for member, new in zip(self, spectra, strict=True)))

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
