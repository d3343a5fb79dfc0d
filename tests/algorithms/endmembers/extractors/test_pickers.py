"""The extractors against simulated truth, and the transforms against Spectral Python."""

import numpy as np
import pytest
import spectral

from algorithms.endmembers.extractors.iea import iea
from algorithms.endmembers.extractors.nfindr import nfindr
from algorithms.endmembers.extractors.pixel_endmembers import spectra_of
from algorithms.endmembers.extractors.smacc import smacc
from algorithms.endmembers.extractors.spa import spa, volume_ratios
from algorithms.endmembers.extractors.vca import vca
from algorithms.scoring import match_endmembers
from algorithms.tiles import Tiles
from tests.support.scenes import last, made_up_spectra, mixed_cube, patch_scene

EXTRACTORS = [spa, iea, nfindr, vca, smacc]


def angle_of(extractor, seed, bad_pixels=0):
    spectra = made_up_spectra(3 + seed, 80, np.random.default_rng(seed))
    tiles = Tiles.of(patch_scene(spectra, seed, bad_pixels=bad_pixels))
    return match_endmembers(spectra_of(last(extractor(tiles, len(spectra)))), spectra).angle


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("extractor", EXTRACTORS)
def test_small_pure_patches_are_found(extractor, seed):
    assert angle_of(extractor, seed) < (0.05 if extractor is smacc else 0.02)


@pytest.mark.parametrize("bad_pixels", [5, 25])
@pytest.mark.parametrize("seed", range(4))
def test_lone_bad_pixels_mislead_nfindr_but_not_spa(seed, bad_pixels):
    assert angle_of(spa, seed, bad_pixels) < 0.02 < angle_of(nfindr, seed, bad_pixels)


@pytest.mark.parametrize("extractor", EXTRACTORS)
def test_endmembers_are_means_of_their_pixels_whatever_the_units_and_gaps(extractor):
    spectra = made_up_spectra(4, 50, np.random.default_rng(1))
    cube = np.pad(patch_scene(spectra, 1) * 10_000, ((3, 0), (0, 2), (0, 0)), constant_values=np.nan)
    picks = last(extractor(Tiles.of(cube), 4))
    assert match_endmembers(spectra_of(picks), spectra).angle < 0.05
    for pick in picks:
        np.testing.assert_allclose(pick.spectrum, cube.reshape(-1, 50)[list(pick.positions)].mean(axis=0), rtol=1e-5)


def test_spa_goes_past_the_true_count_without_taking_a_pixel_twice():
    picks = last(spa(Tiles.of(mixed_cube()[0][:, :1]), 8))
    positions = [position for pick in picks for position in pick.positions]
    assert len(picks) == 8
    assert len(set(positions)) == len(positions)


def test_volume_ratios_are_those_of_gram_determinants():
    spectra = np.random.default_rng(0).random((6, 20))
    edges = spectra[1:] - spectra[0]
    volumes = [np.sqrt(np.linalg.det(edges[:n] @ edges[:n].T)) / np.prod(np.arange(1, n + 1)) for n in range(6)]
    np.testing.assert_allclose(volume_ratios(spectra), np.divide(volumes[1:], volumes[:-1]))


def test_smacc_picks_the_pixels_that_spectral_does():
    cube = patch_scene(made_up_spectra(5, 24, np.random.default_rng(2)), 2)
    theirs = spectral.smacc(cube.astype(float), min_endmembers=5)[0]
    np.testing.assert_allclose(spectra_of(last(smacc(Tiles.of(cube), 5))), theirs[:5], rtol=1e-5)
