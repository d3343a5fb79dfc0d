import numpy as np
import pytest

from algorithms.endmembers.search.cells import amounts_of
from algorithms.endmembers.search.cloud import Cloud
from algorithms.endmembers.search.path import Materials
from algorithms.endmembers.search.prepared_pixels import Prepared
from algorithms.endmembers.search.pruning import Pruning, pruned
from algorithms.endmembers.search.resampling import in_question
from algorithms.simulation.mixtures import with_noise
from tests.support.scenes import made_up_spectra

SPECTRA = made_up_spectra(4, 30, np.random.default_rng(2))


@pytest.fixture(scope="module")
def fitted():
    cloud = Cloud(Prepared(with_noise(SPECTRA.repeat(300, axis=0), 40, np.random.default_rng(0)), 0))
    return cloud, pruned(cloud, 8, 5, 0)


def doubted(cloud, pruning):
    level = pruning.levels[pruning.count]
    return in_question(Materials(cloud.spectra_at(level.vertices), level.ids), cloud, pruning, pruning.count, None, 0)


def test_plain_materials_are_in_every_fit(fitted):
    cloud, pruning = fitted
    assert [len(each) for each in pruning.answers] == [4] * 5
    assert doubted(cloud, pruning) == ()


@pytest.mark.parametrize("at", range(4))
def test_one_fit_that_lacks_or_parts_a_material_is_outvoted_and_names_it(fitted, at):
    cloud, pruning = fitted
    own = pruning.answers[0]
    for odd in (np.delete(own, at, axis=0), np.vstack([own, 0.9 * own[at] + 0.1 * own[at - 1]])):
        voted = Pruning(pruning.levels, [odd, *pruning.answers[1:]])
        assert voted.count == 4
        assert doubted(cloud, voted) == (pruning.levels[4].ids[at],)


def test_the_candidate_whose_id_goes_is_the_least_useful(fitted):
    cloud, pruning = fitted
    for count in range(8, 2, -1):
        level, after = pruning.levels[count], pruning.levels[count - 1]
        uses = cloud.cells.uses(level.vertices, amounts_of(cloud.cells.points, level.vertices))
        (gone,) = set(level.ids) - set(after.ids)
        assert uses[level.ids.index(gone)] == pytest.approx(uses.min(), abs=1e-9)
    assert sorted(pruning.levels[4].ids) == [0, 1, 2, 3]
