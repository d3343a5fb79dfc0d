import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from algorithms import pce
from algorithms.scoring import match_endmembers
from algorithms.unmixing.by_region import PiecewiseUnmixer
from tests.support.scenes import last, made_up_spectra, separate_mixtures, three_triangles


def counts_of(found):
    return [len(region.endmembers) for region in found.regions]


def regions_of(pixels, **settings):
    found = last(pce(pixels, **settings))
    columns = [each.tolist() for each in np.split(np.arange(found.count), np.cumsum(counts_of(found))[:-1])]
    return found, PiecewiseUnmixer(found.regions, columns, "fcls")(pixels)


@pytest.mark.parametrize(("triangles", "settings"), [(3, {}), (1, {}), (3, {"search": "sampler", "sweeps": 20})])
@pytest.mark.long
def test_pce_counts_triangles(triangles, settings):
    pixels, labels = separate_mixtures(three_triangles(0)[:triangles], 0, 0.03, each=300)
    found, unmixed = regions_of(pixels, **settings)
    assert counts_of(found) == [3] * triangles
    assert adjusted_rand_score(labels, unmixed.region) > 0.9


@pytest.mark.parametrize(("noise", "search"), [(0, "merging"), (0.003, "merging"), (0.003, "sampler")])
@pytest.mark.long
def test_pce_separates_mixtures_with_one_centre(noise, search):
    simplices = made_up_spectra(6, 60, np.random.default_rng(1)).reshape(2, 3, 60)
    simplices[1] += simplices[0].mean(axis=0) - simplices[1].mean(axis=0)
    pixels, labels = separate_mixtures(simplices, 0, noise, each=300)
    found, unmixed = regions_of(pixels * 5000, start_regions=6, search=search, sweeps=10)
    assert adjusted_rand_score(labels, unmixed.region) > 0.9
    assert match_endmembers(found.endmembers, simplices.reshape(6, 60)).angle < 0.02
    assert np.median(unmixed.probability) > 0.99


@pytest.mark.parametrize("shape", [(1, 5), (2, 4)])
@pytest.mark.long
def test_pce_gives_regions_more_endmembers_rather_than_cut_them_up(shape):
    simplices = made_up_spectra(np.prod(shape), 40, np.random.default_rng(2)).reshape(*shape, 40)
    pixels, labels = separate_mixtures(simplices, 0, 0.003, each=400)
    found, unmixed = regions_of(pixels, start_regions=6)
    assert [len(region.endmembers) for region in found.regions] == [shape[1]] * shape[0]
    assert adjusted_rand_score(labels, unmixed.region) > 0.9
    assert match_endmembers(found.endmembers, simplices.reshape(-1, 40)).angle < 0.02


def test_regions_differ_in_their_counts_unless_one_is_given():
    simplices = np.split(made_up_spectra(6, 40, np.random.default_rng(3)), [1, 3])
    pixels, labels = separate_mixtures(simplices, 0, 0.003, each=250)
    found, unmixed = regions_of(pixels, start_regions=6, most_count=3)
    assert sorted(counts_of(found)) == [1, 2, 3] and len(set(found.ids)) == 6
    assert adjusted_rand_score(labels, unmixed.region) > 0.95
    assert match_endmembers(found.endmembers, np.vstack(simplices)).angle < 0.02
    assert set(counts_of(last(pce(pixels, count=3, start_regions=4)))) == {3}
