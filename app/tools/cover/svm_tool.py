"""Classes from fractions, learnt from labelled pixels."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np

from algorithms.arrays import Floats, Integers, Mask
from algorithms.classification import validation
from algorithms.classification.voting import Voter, smoothed_classes
from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.parallel import parallel_map
from app.engine.class_tables import confusion_table, numbered
from app.engine.declaration import Tool
from app.engine.fitting import draft_for
from app.engine.inputs.base import Inputs
from app.engine.inputs.rois import ClassesInput
from app.engine.inputs.spectra import ReferencesInput
from app.engine.scene_unmixing import map_scene
from app.engine.settings import Parameters, setting
from app.engine.shared_settings import library_scale_setting, seed_setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work, by_tiles
from app.model.cache import allocate
from app.model.endmembers import EndmemberSet
from app.model.notice import note
from app.model.result import CLASSES, Curve, Planes, Result, Table
from app.model.scene import Scene
from app.tools.cover.labelled_pixels import Labelled, labelled_pixels
from app.tools.materials import MOST_COUNT, spice_endmembers

LABELS = ClassesInput("labels", "Classes", "Draw an ROI on each class, or give a class raster or a file of ROIs.")
ENDMEMBERS = ReferencesInput(
    "endmembers",
    "Endmembers",
    "Their fractions are the features. Classes need more of them than a scene has materials.",
    without="Find automatically",
)
MOST_LABELLED = 12_000
NEIGHBOURS = np.mgrid[-1:2, -1:2].reshape(2, -1, 1)


class SvmParameters(Parameters):
    smooth: bool = setting(True, "Smooth", "Add up the votes of each pixel and its eight neighbours.")
    count: int = setting(
        12, "Endmembers to find", "How many, if none are given.", limits=(2, MOST_COUNT), advanced=True
    )
    library_scale: float | Literal["auto"] = library_scale_setting()
    seed: int = seed_setting()


def run(inputs: Inputs, parameters: SvmParameters) -> Work[Result]:
    scene = inputs.scene
    if len(inputs[LABELS]) < 2:
        raise InputError("Classifying needs at least two classes: an ROI, or a value of the raster, for each.")
    endmembers = inputs.get(ENDMEMBERS) or (yield from spice_endmembers(inputs, parameters.count, parameters.seed))
    # Constraints would clip away the differences among pixels that lie outside the simplex.
    features = (yield from map_scene(scene, endmembers, "unconstrained")).planes[0].data
    known = labelled_pixels(inputs[LABELS], np.isfinite(features[0]), MOST_LABELLED, parameters.seed, fewest=2)
    if len(known.classes) < 2:
        raise InputError("Classifying needs at least two classes that each have two pixels of their own, with data.")

    splits = [
        validation.random_halves(known.labels, np.random.default_rng(parameters.seed)),
        validation.separate_halves(known.labels, np.column_stack([known.rows, known.cols]).astype(float)),
    ]
    work = partial(_validated, features, known, splits, parameters.smooth)
    voter, (at_random, apart) = yield from patiently(work, Progress("Training and checking"))
    classes = yield from _classified(scene, features, voter, parameters.smooth)
    accuracies = [float(np.mean(found == known.labels)) for found in (at_random, apart)]
    histograms = yield from patiently(partial(_histograms, scene, endmembers, known), Progress("Measuring the classes"))
    entropies, count = validation.entropies(histograms), len(known.classes)
    counts = validation.confusion(known.labels, at_random, count, count)

    summary = (
        ("Right, in random halves (%)", 100 * accuracies[0]),
        ("Right, in separate halves (%)", 100 * accuracies[1]),
        ("Labelled pixels", len(known.labels)),
        ("Sum of entropies (nats)", float(entropies.sum())),
    )
    by_class = ((numbered(at, name), float(entropies[at])) for at, name in enumerate(known.names))
    shares = dict(zip(endmembers.names, histograms.T, strict=True))
    how_right = note(
        f"{accuracies[0]:.1%} right when each class is split at random, and {accuracies[1]:.1%} when it is cut "
        "into two areas. Neighbouring pixels are alike, so the first flatters; trust the second for new ground."
    )
    return Result(
        (Planes(CLASSES, "Classes", ("Classes",), classes, classes=known.classes),),
        tables=(
            Table("accuracy", "Cross-validated accuracy", ("Measure", "Value"), summary),
            confusion_table(counts, known.names),
            Table("entropy", "Entropy by class", ("Class", "Entropy"), tuple(by_class)),
        ),
        curves=(
            Curve.of("histograms", "Fractions by class", "Class", range(1, count + 1), shares,
                     style="bars", y_label="Mean fraction", colours=endmembers.colours),
        ),
        figures={
            "classes": known.names,
            "accuracy": accuracies[0],
            "accuracy_apart": accuracies[1],
            "entropy": float(entropies.sum()),
        },
        notices=(how_right, *known.notices),
    )  # fmt: skip


def _validated(features: Floats, known: Labelled, splits: list[Mask], smooth: bool) -> tuple[Voter, list[Integers]]:
    """A voter trained on every label, and for each split the class that each pixel got from the other half."""

    def trained(on: Mask) -> Voter:
        return Voter(features[:, known.rows[on], known.cols[on]].T.astype(float), known.labels[on], len(known.classes))

    def tested(on: Mask) -> Integers:
        rows, cols = (NEIGHBOURS if smooth else np.zeros((2, 1, 1), int)) + [[known.rows[on]], [known.cols[on]]]
        inside = (rows >= 0) & (rows < features.shape[1]) & (cols >= 0) & (cols < features.shape[2])
        places, where = np.unique((rows * features.shape[2] + cols) * inside, return_inverse=True)
        votes = trained(~on).votes(features.reshape(len(features), -1)[:, places].T)
        return (votes[where.reshape(rows.shape)] * inside[:, :, None]).sum(axis=0).argmax(axis=1)

    jobs: list[Callable[[], Any]] = [partial(trained, np.ones(len(known.labels), bool))]
    voter, *answers = parallel_map(
        lambda job: job(), jobs + [partial(tested, half) for each in splits for half in (each, ~each)]
    )
    found = [np.empty(len(known.labels), int) for _ in splits]
    for classes, split, upper, lower in zip(found, splits, answers[::2], answers[1::2], strict=True):
        classes[split], classes[~split] = upper, lower
    return voter, found


def _classified(scene: Scene, features: Floats, voter: Voter, smooth: bool) -> Work[Floats]:
    classes = allocate((1, scene.rows, scene.cols), np.uint8)

    def classify(rows: slice) -> None:
        top = max(rows.start - 1, 0)
        block = features[:, top : rows.stop + 1]
        votes = voter.votes(block.reshape(len(block), -1).T).reshape(*block.shape[1:], -1)
        found = smoothed_classes(votes) if smooth else (votes.argmax(axis=2) + 1) * votes.any(axis=2)
        classes[0, rows] = found[rows.start - top : rows.stop - top]

    yield from by_tiles("Classifying the scene", classify, scene.tiles(16 * scene.cols))
    return classes


def _histograms(scene: Scene, endmembers: EndmemberSet, known: Labelled) -> Floats:
    model = draft_for(scene, endmembers, "fcls")
    fractions = model.solve(scene.pixels_at(known.rows, known.cols, model.bands)).fractions
    return validation.class_histograms(fractions, known.labels)


TOOL = Tool(
    "svm",
    "Classify from fractions",
    Task.CLASSES,
    "Learns your classes from their fractions, maps them, and says how far to trust the map.",
    "Zare (2008), §4.2.2, with a support vector machine in place of its relevance vector machine",
    SvmParameters,
    run,
    inputs=(LABELS, ENDMEMBERS),
    learns=False,
    rank=10,
    method="From fractions (SVM)",
    for_paper="Classes were learnt from endmember fractions with a support vector machine (after Zare 2008).",
)
