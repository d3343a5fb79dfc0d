from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from algorithms.errors import InputError
from app.model.endmembers import FIRST_ADDED_ID, EndmemberSet, MixtureRegion
from tests.support.projects import plain
from tests.support.scenes import made_up_spectra

SPECTRA = made_up_spectra(5, 12, np.random.default_rng(0))
FIVE = EndmemberSet.of(SPECTRA, ids=[4, 0, 3, 1, 2]).numbered().changed(3, locked=True)


def test_the_largest_stands_for_a_group():
    grouped = FIVE.grouped({4: 0.1, 3: 0.2, 1: 0.3})
    assert (grouped.ids, grouped.names[1], grouped.colours[1]) == ((0, 1, 2), "Material 4", FIVE.colours[3])
    np.testing.assert_array_equal(grouped.spectra, SPECTRA[[1, 3, 4]])
    np.testing.assert_array_equal(grouped.variant_spectra, SPECTRA[[1, 0, 2, 3, 4]])
    assert grouped.owners.tolist() == [0, 1, 1, 1, 2]
    assert grouped.members[1].locked


@pytest.mark.parametrize("size", [2, 3, 5])
def test_ungrouping_gives_back_what_there_was(size):
    for ids in combinations(FIVE.ids, size):
        for heir in ids:
            grouped = FIVE.grouped({each: float(each == heir) for each in ids})
            assert plain(grouped.ungrouped(heir)) == plain(FIVE)


def test_groups_of_groups_are_flat():
    grouped = FIVE.grouped({4: 1, 0: 0}).grouped({3: 1, 2: 0}).grouped({4: 0, 3: 1})
    assert grouped.variant_counts == [4, 1]
    assert sorted(grouped.ungrouped(3).names) == list(FIVE.names)
    with pytest.raises(ValueError, match="two or more"):
        replace(FIVE.members[0], variants=grouped.members)


def test_ungrouping_mends_ids_names_and_colours_that_clash():
    first, second = FIVE.members[:2]
    twins = (second, replace(second, id=7))
    parted = EndmemberSet((replace(first, variants=twins), second)).ungrouped(first.id)
    assert len(set(parted.ids)) == len(set(parted.names)) == len(set(parted.colours)) == 3
    assert parted.members[2] is second
    assert max(parted.ids) < FIRST_ADDED_ID


def test_an_addition_clashes_with_no_variant():
    grouped = FIVE.added("pixel", SPECTRA[0]).grouped({FIRST_ADDED_ID: 0, 0: 1})
    again = grouped.added("pixel", SPECTRA[1])
    assert (again.ids[-1], again.names[-1]) == (FIRST_ADDED_ID + 1, "pixel (2)")


def test_removing_variants():
    grouped = FIVE.grouped({4: 1, 0: 0, 3: 0})
    np.testing.assert_array_equal(grouped.without_variants({(4, 0)}).spectra[0], SPECTRA[0])
    assert grouped.without_variants({(4, 4)}).spectra[0].tolist() in SPECTRA[1:3].tolist()
    last = grouped.without_variants({(4, 4), (4, 0)}).members[0]
    assert (last.id, last.name, last.variants, last.spectrum.tolist()) == (4, "Material 1", (), SPECTRA[2].tolist())
    assert grouped.without_variants({(4, 4), (4, 0), (4, 3)}).ids == (1, 2)


def test_a_typical_spectrum_of_its_own_follows_the_variants():
    grouped = FIVE.grouped({4: 1, 0: 0}).changed(4, spectrum=SPECTRA[:2].mean(axis=0))
    moved = grouped.with_variant_spectra(grouped.variant_spectra + 0.1)
    np.testing.assert_allclose(moved.spectra, grouped.spectra + 0.1)


def test_a_gap_in_a_variant_is_a_band_unused():
    gappy = np.where(np.arange(12) == 5, np.nan, SPECTRA[1])
    assert 5 not in FIVE.changed(0, spectrum=gappy).grouped({4: 1, 0: 0}).used_bands


def test_regions_are_not_grouped_together():
    with pytest.raises(InputError, match="one region"):
        FIVE.changed(0, region=MixtureRegion("Region 1", "#000000", 1, 1, 1, 1)).grouped({4: 1, 0: 0})
