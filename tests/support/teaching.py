"""An analyst who knows the truth, and answers in a script or in the window."""

import json

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.support.analyst import wait_until
from tests.support.cover_scores import cover_scene, scorer_module
from tests.support.real_data import real
from tests.support.scenes import bent_mixture, made_up_spectra, roi_of, run_tool, scene_of

A_ROUND = 5


def varied_scene(seed=3, count=4, side=48, variation=0.03):
    """A cube of patches of varying materials, and their (rows, cols, count) fractions."""
    library = made_up_spectra(count, 40, np.random.default_rng(seed))
    pixels, _, fractions = bent_mixture(library, count, seed, variation=variation, patchy=True, side=side)
    return pixels.reshape(side, side, -1).astype(np.float32), fractions.reshape(side, side, -1)


def labels_of(fractions, purity):
    """The class, from 1, of each pixel that has that much of one."""
    return (fractions.argmax(axis=2) + 1) * (fractions.max(axis=2) > purity)


def as_given(taught):
    rois = tuple(roi_of(taught == at, f"Class {at}") for at in np.unique(taught[taught > 0]))
    return {"labels": rois} if rois else {}


def answers(scene, labels, count=30, slips=0, seed=0):
    """A raster of the answers to `ask`, five a round as `score_cover` gives them. So many are of a wrong class."""
    random, taught, classes = np.random.default_rng(seed), np.zeros_like(labels), int(labels.max())
    wrong = set(random.permutation(count)[:slips])
    while (done := np.count_nonzero(taught)) < count:
        places = [each[:2] for each in run_tool("ask", scene, as_given(taught), seed=seed).tables[0].places]
        if not (fresh := [place for place in places if labels[place]][: min(A_ROUND, count - done)]):
            break
        for number, place in enumerate(fresh, done):
            taught[place] = (labels[place] - 1 + (number in wrong) * random.integers(1, classes)) % classes + 1
    return taught


def mapped_cover(scene, taught, classes, **settings):
    """The (rows, cols, classes) fractions of `cover`, with zeros for a class that was never met."""
    planes = np.moveaxis(run_tool("cover", scene, as_given(taught), **settings).planes[0].data, 0, 2)
    return np.nan_to_num(planes) @ np.eye(classes)[np.unique(taught[taught > 0]) - 1]


def real_case(name, *, coarse=False):
    """One of `score_cover`'s scenes, with its cover, its labels, and the side of the blocks that are compared."""
    scorer, scene, labels = scorer_module(), cover_scene(name), np.load(real(f"cover/{name}/labels.npy"))
    truth = 1.0 * (labels[..., None] == np.arange(1, labels.max() + 1))
    if not coarse:
        return scene, truth, labels, json.loads(real(f"cover/{name}/about.json").read_text())["block"]
    counts = scorer.summed(truth, 3)
    truth = counts / 9 * (counts.sum(axis=2, keepdims=True) == 9)
    return scene_of(scorer.summed(scene.read(bands=scene.good_bands), 3) / 9), truth, labels_of(truth, 0.66), 1


def errors_of(scene, truth, taught, side=1, **settings):
    """The RMSE and the worst share of `cover`, on the pixels that did not teach it."""
    scored, blocks = truth.any(axis=2) & (taught == 0), scorer_module().blocks
    errors = blocks(mapped_cover(scene, taught, truth.shape[2], **settings), scored, side) - blocks(truth, scored, side)
    return np.sqrt(np.mean(errors**2)), np.abs(errors.mean(axis=0)).max()


def press(analyst, key):
    QTest.keyClick(QApplication.focusWidget() or analyst.window, key)


def question_of(analyst):
    wait_until(lambda: analyst.window.workbench.teaching.question)
    return analyst.window.workbench.teaching.question


def say(analyst, name):
    """Answer the question on show with a class's key, or else by typing a new one. No name means "can't tell"."""
    question_of(analyst)
    offered = [each.name for each in analyst.views.teach.classes.offered]
    if name and name not in offered:
        press(analyst, "n")
        QTest.keyClicks(analyst.views.teach.name, name)
        press(analyst, Qt.Key.Key_Return)
    else:
        press(analyst, str(offered.index(name) + 1) if name else "u")


def answer_truly(analyst, labels, names, count):
    for _ in range(count):
        say(analyst, ("", *names)[labels.flat[question_of(analyst).position]])
