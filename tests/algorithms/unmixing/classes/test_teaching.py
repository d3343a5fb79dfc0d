from itertools import islice

import numpy as np
import pytest
import quadprog
from sklearn.linear_model import LogisticRegression

from algorithms.fitted.sample import Features
from algorithms.unmixing.classes import gathering
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.gathering import patches_of
from algorithms.unmixing.classes.regression import on_simplex
from algorithms.unmixing.classes.teaching import classifier, plots
from algorithms.unmixing.classes.teaching.questions import Answered, Candidates, questions
from algorithms.unmixing.classes.teaching.taught import TRUSTED, Taught
from tests.support.scenes import made_up_spectra, rms, simulated_mixture
from tests.support.teaching import varied_scene

CUBE, FRACTIONS = varied_scene()
PIXELS, TRUTH = CUBE.reshape(-1, 40).astype(float), FRACTIONS.reshape(-1, 4)
SPACE = Features(PIXELS).space
SCORES = SPACE.embedding.scores(PIXELS)


def some_of_each(count, purity=0.9, truth=TRUTH, seed=0):
    random = np.random.default_rng(seed)
    return np.concatenate([random.choice(np.flatnonzero(each > purity), count, replace=False) for each in truth.T])


@pytest.mark.parametrize("count", [1, 2, 7, 30])
def test_the_nearest_fractions_are_quadprogs(count):
    values = np.random.default_rng(count).normal(0, [[0.1], [1], [30]] * 10, (30, count))
    limits = np.column_stack([np.ones(count), np.eye(count)])
    expected = [quadprog.solve_qp(np.eye(count), each, limits, np.eye(count + 1)[0], 1)[0] for each in values]
    np.testing.assert_allclose(on_simplex(values), expected, atol=1e-9)
    assert np.isnan(on_simplex(np.full((1, count), np.nan))).all()


def test_the_regression_is_scikit_learns():
    random = np.random.default_rng(0)
    values, classes = random.normal(size=(60, 5)), random.integers(3, size=60)
    says = random.random(60)
    regressions = classifier._Regressions(values, Examples(values, classes), np.eye(5))
    ours = regressions.improved(np.zeros((3, 1, 5)), says[None], 400)[:, 0]
    theirs = LogisticRegression(C=1 / classifier.RIDGE, fit_intercept=False, tol=1e-10).fit(values, classes, says)
    np.testing.assert_allclose(ours, theirs.coef_, atol=1e-4)


@pytest.mark.parametrize("count", [1, 10])
def test_pure_examples_give_the_true_fractions_of_mixed_pixels(count):
    places = TRUTH.argmax(axis=0) if count == 1 else some_of_each(count, 0.97)
    found = Taught.fit(SPACE, Examples(PIXELS[places], np.repeat(range(4), count)))(SCORES)
    is_mixed = TRUTH.max(axis=1) < 0.7
    assert is_mixed.mean() > 0.2
    assert rms(found[is_mixed] - TRUTH[is_mixed]) < 0.07
    np.testing.assert_allclose(found.sum(axis=1), 1)


def test_in_exact_mixtures_even_mixed_examples_give_the_true_fractions():
    pixels, _, truth = simulated_mixture(made_up_spectra(4, 40, np.random.default_rng(0)), 4, 0, patchy=True, side=50)
    places = some_of_each(6, 0.5, truth * (truth < 0.7))
    space = Features(pixels).space
    found = Taught.fit(space, Examples(pixels[places], np.repeat(range(4), 6)))(space.embedding.scores(pixels))
    assert rms(found - truth) < 0.045


@pytest.mark.parametrize("seed", range(4))
def test_a_slip_is_found_and_hardly_moves_the_map(seed):
    places, classes = some_of_each(7, seed=seed), np.repeat(range(4), 7)
    slipped = np.where(np.arange(28) == 7 * seed, (seed + 1) % 4, classes)
    right, wrong = (Taught.fit(SPACE, Examples(PIXELS[places], each)) for each in (classes, slipped))
    assert (right.classifier.trust > TRUSTED).all()
    assert np.flatnonzero(wrong.classifier.trust <= TRUSTED).tolist() == [7 * seed]
    assert rms(wrong(SCORES) - right(SCORES)) < 0.03


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("is_wrong", [False, True])
def test_a_stroke_counts_as_one_answer(seed, is_wrong):
    places, classes = some_of_each(7, seed=seed), np.repeat(range(4), 7)
    stroke = np.linalg.norm(SCORES - SCORES[places[7 * seed]], axis=1).argsort()[1:41]
    painted = Examples(
        PIXELS[np.append(places, stroke)], np.append(classes, [(seed + is_wrong) % 4] * 40), np.arange(68).clip(max=28)
    )
    before, after = Taught.fit(SPACE, Examples(PIXELS[places], classes)), Taught.fit(SPACE, painted)
    assert (after.classifier.trust <= TRUSTED).tolist() == [False] * 28 + [is_wrong] * 40
    assert rms(after(SCORES) - before(SCORES)) < 0.03


def test_a_thinned_stroke_is_one_patch_and_far_answers_are_not():
    stroke = np.column_stack([np.full(40, 500), 4 * np.arange(40)])
    pixels = np.vstack([stroke, [[501, 0], [0, 0], [999, 999]]])
    patches = patches_of(pixels, np.array([0] * 40 + [1, 0, 0]))
    assert (len(set(patches[:40])), len(set(patches))) == (1, 4)


def test_units_do_not_matter():
    places, classes = some_of_each(3), np.repeat(range(4), 3)
    space = Features(1e4 * PIXELS).space
    scaled = Taught.fit(space, Examples(1e4 * PIXELS[places], classes))(space.embedding.scores(1e4 * PIXELS))
    np.testing.assert_allclose(scaled, Taught.fit(SPACE, Examples(PIXELS[places], classes))(SCORES), atol=1e-5)


def asked(count, places=(), mixed=0, **settings):
    places = np.array(places, int)
    known = (
        classifier.Classifier.fit(SPACE.embedding, Examples(SCORES[places], TRUTH[places].argmax(axis=1)))
        if len(places)
        else None
    )
    answered = Answered(SCORES[places], SCORES[:0], mixed, known, len(places) + mixed)
    is_free = ~np.isin(np.arange(len(PIXELS)), places)
    return list(islice(questions(Candidates(SPACE.embedding, SCORES), answered, is_free, **settings), count))


def test_the_first_questions_meet_every_class_and_none_is_asked_twice():
    pixels = [each.pixel for each in asked(200)]
    assert set(TRUTH[pixels[:6]].argmax(axis=1)) == {0, 1, 2, 3}
    assert len(set(pixels)) == 200


def test_later_questions_lie_between_classes_and_grow_plainer_after_answers_of_mixed():
    def purity(**settings):
        return np.mean([TRUTH[pixel].max() for pixel, why in asked(12, some_of_each(3), **settings) if why == "unsure"])

    assert purity() < 0.6
    assert purity(mixed=12) > purity() + 0.15


def test_unassigned_ground_comes_first():
    is_unassigned = np.isin(np.arange(len(PIXELS)), [5, 6, 7])
    assert asked(1, some_of_each(3), is_unassigned=is_unassigned)[0] in [(each, "unassigned") for each in (5, 6, 7)]


def test_single_answers_outlast_a_large_painted_patch():
    patch, singles = np.arange(40 * 100), np.arange(50, 100, 2) * 100 + 7
    (kept, _), (other, _) = gathering.to_teach_by(
        [np.append(patch, singles), singles + 50], 100, lambda positions: np.ones((len(positions), 3)), 0
    )
    assert set(singles) <= set(kept)
    assert len(other) == len(singles)
    assert 400 < len(kept) + len(other) <= gathering.MOST_TO_TEACH_BY


@pytest.mark.parametrize("recorded", [4, 1])
def test_a_plots_held_out_cover_is_what_a_fit_without_it_gives(recorded, monkeypatch):
    places, cover = np.arange(0, len(PIXELS), 60), TRUTH[::60].copy()
    cover[:, recorded:], cover[3, 0] = np.nan, np.nan
    first, given = on_simplex(TRUTH[places] + 0.2 * np.eye(4)[0]), plots.Plots(PIXELS[places], cover, places)
    monkeypatch.setattr(plots, "_likeliest", lambda *_: plots._Kernel(1, 0.4, 0.3, 0.01))
    whole = plots.PlotLesson.fit(SPACE.embedding, given, first)
    for left in (0, 3, 17):
        others = np.arange(len(places)) != left
        without = plots.PlotLesson.fit(SPACE.embedding, given.only(others), first[others])
        np.testing.assert_allclose(whole.held_out[left], without(given.spectra[[left]], first[[left]])[0], atol=1e-8)
    assert abs(np.mean(whole.held_out[:, 0] - TRUTH[places, 0])) < 0.2 * np.mean(first[:, 0] - TRUTH[places, 0])
