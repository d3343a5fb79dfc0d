from itertools import combinations

import numpy as np
import pytest

from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.mesma import Mesma, MesmaLimits
from tests.support.libraries import library_and_scene


def by_every_model(pixel, examples, limits):
    """The members, their fractions and the RMSE, from one least-squares fit for each model."""
    levels = []
    for size in range(1, limits.most_classes + 1):
        fits = [(np.inf, (), ())]
        for model in combinations(range(len(examples.classes)), size):
            if len(set(examples.classes[list(model)])) == size:
                parts = np.linalg.lstsq(examples.spectra[list(model)].T, pixel)[0]
                error = np.sqrt(np.mean((pixel - parts @ examples.spectra[list(model)]) ** 2))
                kept = limits.min_fraction <= parts.min() and parts.max() <= limits.max_fraction
                if kept and limits.min_shade <= 1 - parts.sum() <= limits.max_shade and error <= limits.max_rmse:
                    fits.append((error, model, tuple(parts)))
        levels.append(min(fits))
    worthwhile = [
        now for before, now in zip([(np.inf,), *levels], levels, strict=False) if before[0] - now[0] >= limits.min_gain
    ]
    return min(worthwhile, default=(np.inf, (), ()))


@pytest.mark.parametrize("most_classes", [1, 2, 3])
def test_it_picks_what_trying_every_model_does(most_classes):
    examples, cube, _ = library_and_scene(most_classes, each=3, shape=(5, 8))
    random = np.random.default_rng(0)
    examples = examples.only(random.permutation(9))
    pixels, limits = (
        cube.reshape(40, -1) * random.uniform(0.15, 1.1, (40, 1)),
        MesmaLimits(most_classes, max_rmse=0.015, min_gain=0.002),
    )
    found = Mesma.of(examples, limits)(pixels)
    assert 0 < found.unmodelled.sum() < len(pixels)
    for at, pixel in enumerate(pixels):
        error, model, parts = by_every_model(pixel, examples, limits)
        assert found.unmodelled[at] == (not model) == np.isnan(found.fractions[at]).all()
        if model:
            classes = examples.classes[list(model)]
            assert sorted(found.models[at][found.models[at] > 0] - 1) == list(model)
            np.testing.assert_allclose(found.fractions[at, classes], np.divide(parts, sum(parts)), atol=1e-8)
            np.testing.assert_allclose([found.shade[at], found.residual[at]], [1 - sum(parts), error], atol=1e-8)


def test_no_data_is_not_unmodelled_and_a_twin_makes_no_model():
    spectrum = np.linspace(0.1, 0.5, 12)
    examples = Examples(np.array([spectrum, spectrum, 0 * spectrum]), np.arange(3))
    found = Mesma.of(examples, MesmaLimits(3, white=1))(np.array([0.7 * spectrum, np.nan * spectrum, 0 * spectrum]))
    assert found.fractions[0].tolist() == [1, 0, 0]
    assert np.isnan(found.residual[1:]).all()
    assert not found.unmodelled.any()
