"""A scene's materials."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from algorithms.arrays import Floats, Integers
from app.model import grouping
from app.model.colours import colour_for, unused_colour
from app.model.ids_and_names import unused_name
from app.model.material import Endmember, MixtureRegion, Pixel

FIRST_ADDED_ID = 1000
"""Beyond any id that a search gives."""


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
        """As one simplex with no spreads, on all of their bands."""
        return EndmemberSet(tuple(member.changed_throughout(spread=None, modes=None, region=None) for member in self))

    def numbered(self) -> "EndmemberSet":
        """Named from 1 without the gaps that pruning leaves."""

        def named(member: Endmember, name: str) -> Endmember:
            variants = (replace(each, name=f"{name}.{at}") for at, each in enumerate(member.variants, 1))
            return replace(member, name=name, variants=tuple(variants))

        return self.having(named(member, f"Material {at}") for at, member in enumerate(self, 1))

    def changed(self, member_id: int, **changes: Any) -> "EndmemberSet":
        return self.having(replace(each, **changes) if each.id == member_id else each for each in self)

    def without(self, ids: Collection[int]) -> "EndmemberSet":
        return self.having(member for member in self if member.id not in ids)

    def without_variants(self, doomed: Collection[tuple[int, int]]) -> "EndmemberSet":
        """Each is given by its material's id and its own. A material goes with its last variant."""
        left = {member: [each for each in member.forms if (member.id, each.id) not in doomed] for member in self}
        return self.having(
            member if len(kept) == len(member.forms) else member.keeping(kept) for member, kept in left.items() if kept
        )

    def grouped(self, shares: Mapping[int, float]) -> "EndmemberSet":
        """Makes those with these ids the variants of one material, for which the one with the largest share stands."""
        return self.having(grouping.grouped(self.with_unique_ids().members, shares))

    def ungrouped(self, member_id: int) -> "EndmemberSet":
        """With that material's variants as materials, where they stood before they were grouped."""
        return self.having(grouping.ungrouped(self.with_unique_ids().members, self.ids.index(member_id)))

    def with_unique_ids(self) -> "EndmemberSet":
        """So that no variant has the id of another, or of any material but its own."""
        return self.having(grouping.with_unique_ids(self.members, FIRST_ADDED_ID))

    def added(self, name: str, spectrum: Floats, examples: Mapping[Pixel, Floats] | None = None) -> "EndmemberSet":
        """With one more, which is locked because the analyst chose it. Any `examples` are spectra by their pixels."""
        others = (*self, *self.unfolded)
        number = max([FIRST_ADDED_ID - 1, *(each.id for each in others)]) + 1
        name = unused_name(name, {each.name for each in others})
        colour = unused_colour([each.colour for each in others])
        numbered = enumerate((examples or {}).items(), number)
        forms = tuple(Endmember.of_pixel(at, pixel, colour, each) for at, (pixel, each) in numbered)
        member = Endmember(number, name, colour, spectrum, locked=True).with_examples(forms)
        return self.having((*self.members, member))

    def with_variant_spectra(self, spectra: Floats) -> "EndmemberSet":
        """Moved to these rows, which stand for those of `variant_spectra`."""
        return self.having(member.with_forms(spectra[self.owners == at]) for at, member in enumerate(self))

    def transformed(self, change: Callable[[Floats], Floats]) -> "EndmemberSet":
        """With a change, such as resampling, to the (N, bands) spectra of the materials and to their variants'."""

        def apply(members: Sequence[Endmember]) -> tuple[Endmember, ...]:
            spectra = change(np.array([each.spectrum for each in members])) if members else ()
            pairs = zip(members, spectra, strict=True)
            return tuple(replace(each, spectrum=new, pixels=(), variants=apply(each.variants)) for each, new in pairs)

        return self.having(apply(self.members))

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
        """One for each material."""
        return np.array([member.spectrum for member in self])

    @property
    def are_distributions(self) -> bool:
        """Whether unmixing can go by the variation that each has with it."""
        return all(each.modes is not None and each.spread is not None for each in self.unfolded)

    @property
    def has_variants(self) -> bool:
        return any(member.variants for member in self)

    @cached_property
    def unfolded(self) -> "EndmemberSet":
        """Every spectrum that unmixing uses, as a member of its own."""
        return self.having(
            replace(each, locked=member.locked, region=member.region) for member in self for each in member.forms
        )

    @cached_property
    def variant_spectra(self) -> Floats:
        """Those that unmixing uses: a material's variants', or else its own."""
        return self.unfolded.spectra

    @property
    def variant_counts(self) -> list[int]:
        """How many of `variant_spectra` each material has."""
        return [len(member.forms) for member in self]

    @cached_property
    def owners(self) -> Integers:
        """For each of `variant_spectra`, the index of its material."""
        return np.repeat(np.arange(len(self)), self.variant_counts)

    @cached_property
    def used_bands(self) -> Integers:
        """The bands at which every endmember has a value."""
        return np.flatnonzero(np.isfinite(np.vstack([self.spectra, self.variant_spectra])).all(axis=0))

    @cached_property
    def kept_bands(self) -> Integers:
        """Those of the used bands that unmixing works on."""
        used = self.used_bands
        return used if self.band_weights is None else used[self.band_weights[used] > 0]

    @cached_property
    def regions(self) -> tuple[MixtureRegion, ...]:
        return tuple(dict.fromkeys(member.region for member in self if member.region))
