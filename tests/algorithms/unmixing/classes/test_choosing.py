import numpy as np
import pytest
import quadprog

from algorithms.fitted.sample import Features
from algorithms.unmixing.choice import UnmixingChooser
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.methods import Learner
from algorithms.unmixing.classes.mixtures import Mixer
from algorithms.unmixing.classes.plan import plan_for
from algorithms.unmixing.classes.pruning import representatives
from algorithms.unmixing.classes.regression import on_simplex
from tests.support.libraries import library_and_scene
from tests.support.memory import at_most
from tests.support.scenes import rms


def planned(examples, pixels):
    learner = Learner(Features(pixels).space, Mixer.like(pixels, examples))
    plan = plan_for("auto", examples, learner, UnmixingChooser(pixels))

    def solve(method):
        return (
            learner.regression(examples)(pixels)
            if method == "regression"
            else learner.fractions(method, examples, pixels)
        )

    return plan, solve


def test_the_choice_is_near_the_best_on_unseen_spectra():
    examples, cube, truth = library_and_scene(each=18, variation=0.08, kinds=3)
    plan, solve = planned(examples, cube.reshape(500, -1))
    errors = {method: solve(method) - truth.reshape(500, 3) for method in plan.trials}
    assert plan.is_held_out
    assert rms(errors[plan.method]) < min(1.25 * min(map(rms, errors.values())), 0.7 * rms(errors["weighted"]))


def test_a_scene_made_of_the_examples_themselves_is_solved_exactly():
    examples, _, _ = library_and_scene(each=4)
    random = np.random.default_rng(0)
    parts = random.dirichlet(np.full(12, 0.2), 600)
    plan, solve = planned(examples, parts @ examples.spectra + random.normal(0, 2e-4, (600, 40)))
    assert (plan.method, plan.is_held_out) == ("fcls", False)
    assert rms(solve("fcls") - parts @ examples.membership) < 0.01


@pytest.mark.parametrize("sizes", [(7, 3, 1), (2, 9, 4)])
def test_each_example_is_held_out_once_and_no_class_is_ever_lost(sizes):
    examples = Examples(np.arange(sum(sizes))[:, None], np.repeat(range(3), sizes))
    splits = [examples.split(part, 3) for part in range(3)]
    assert all(len(each.sizes) == 3 and each.sizes.all() for split in splits for each in split)
    unseen = [int(each) for taught, held in splits for each in np.setdiff1d(held.spectra, taught.spectra)]
    assert sorted(unseen) == np.flatnonzero(np.repeat(sizes, sizes) >= 3).tolist()


def test_on_simplex_agrees_with_quadprog():
    values = np.random.default_rng(0).normal(0.2, 0.6, (30, 5))
    limits = np.column_stack([np.ones(5), np.eye(5)]), np.r_[1.0, np.zeros(5)]
    np.testing.assert_allclose(
        on_simplex(values), [quadprog.solve_qp(np.eye(5), row, *limits, 1)[0] for row in values], atol=1e-12
    )


def test_pruning_keeps_one_of_each_kind():
    examples, _, _ = library_and_scene(each=30, variation=0.002, kinds=3)
    kept = representatives(examples, 60)
    assert sorted(zip(examples.classes[kept], kept % 3, strict=True)) == [(a, b) for a in range(3) for b in range(3)]
    assert examples.classes[representatives(examples, 1)].tolist() == [0, 1, 2]


def test_a_class_of_many_thousands_is_pruned_in_little_memory():
    examples, _, _ = library_and_scene(each=6000, variation=0.002, kinds=3)
    with at_most(megabytes=200):
        kept = representatives(examples, 60)
    assert set(zip(examples.classes[kept], kept % 3, strict=True)) == {(a, b) for a in range(3) for b in range(3)}
