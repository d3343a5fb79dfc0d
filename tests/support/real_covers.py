"""Default runs on every real scene whose cover is known, each beside that cover."""

import csv
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from app.formats.cubes.opening import open_scene
from app.model.result import Result
from app.model.scene import Scene
from app.tools.checks.validate_tool import REFERENCE
from tests.support.cover_scores import COVER_SCENES, scorer_module
from tests.support.real_data import BERLIN, POTSDAM, POTSDAM_PLOTS, real
from tests.support.scenes import fractions_of, run_on_files, run_tool
from tests.support.teaching import answers, as_given, real_case


@dataclass
class KnownCover:
    scene: Scene
    how: str
    result: Result
    positions: np.ndarray
    """The pixels whose cover is known, and that did not teach the result."""
    truth: np.ndarray
    """(positions, classes)."""
    are_fractions: bool
    """False where the reference gives each pixel wholly to one class."""

    def __post_init__(self):
        is_mapped = np.isfinite(fractions_of(self.result)[self.positions]).all(axis=1)
        self.positions, self.truth = self.positions[is_mapped], self.truth[is_mapped]

    @property
    def owners(self):
        """(materials, classes): the class that each material counts for. Found ones count for what suits them best."""
        found, (_, classes) = fractions_of(self.result)[self.positions], self.truth.shape
        if self.how != "blind":
            return np.eye(classes)
        return np.linalg.lstsq(found, scorer_module().named(found, self.truth))[0].round()


def _labelled(name):
    for coarse in (False, True):
        scene, truth, labels, _ = real_case(name, coarse=coarse)
        lessons = {"blind": 0 * labels, "taught": scorer_module().lesson(labels), "asked": answers(scene, labels)}
        for how, taught in lessons.items():
            result = run_tool("cover", scene, as_given(taught)) if taught.any() else run_tool("spice", scene)
            known = np.flatnonzero(truth.any(axis=2) & (taught == 0))
            if how == "blind" or len(result.endmembers) == truth.shape[2]:
                yield KnownCover(scene, how, result, known, truth.reshape(-1, truth.shape[2])[known], coarse)


def field_plots():
    """The scene, and the (plots, 3) cover that was measured in the field."""
    truth = np.loadtxt(real("field_plots/cover.csv"), delimiter=",", skiprows=1)[:, 2:]
    return open_scene(str(real("field_plots/plots.hdr"))), truth


def _field_plots():
    (scene, truth), random = field_plots(), np.random.default_rng(0)
    every, taught = np.arange(len(truth)), np.zeros((scene.rows, scene.cols), int)
    yield KnownCover(scene, "blind", run_tool("spice", scene), every, truth, True)
    for number, cover in enumerate(truth.T, 1):
        taught.flat[random.choice(np.flatnonzero(cover > 0.8), 40, replace=False)] = number
    others = np.flatnonzero(taught == 0)
    yield KnownCover(scene, "taught", run_tool("cover", scene, as_given(taught)), others, truth[others], True)
    header, *rows = real("field_plots/cover.csv").read_text().splitlines()
    some, others = np.split(random.permutation(len(rows)), [120])
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "plots.csv")).write_text("\n".join([header, *(rows[at] for at in some)]))
        yield KnownCover(scene, "plots", run_on_files("cover", scene, {"plots": file}), others, truth[others], True)


def _potsdam():
    scene = open_scene(str(real(POTSDAM)))
    plots = REFERENCE.read(str(real(POTSDAM_PLOTS)), scene).value
    places, green = plots.places[plots.places >= 0], plots.fields["vegetation_fraction"][plots.places >= 0]
    yield KnownCover(scene, "blind", run_tool("spice", scene), places, np.column_stack([green, 1 - green]), True)
    result = run_on_files("cover", scene, {"library": real(BERLIN)}, class_field="level_1")
    truth = np.where(np.array(result.endmembers.names) == "vegetation", green[:, None], np.nan)
    yield KnownCover(scene, "library", result, places, truth, True)


def _powders():
    scene = open_scene(str(real("powders/mixtures.hdr")))
    result = run_on_files("cover", scene, {"library": real("powders/pure.csv")})
    with real("powders/recipes.csv").open() as file:
        truth = np.array([[float(row[name]) for name in result.endmembers.names] for row in csv.DictReader(file)])
    truth /= truth.sum(axis=1, keepdims=True)
    yield KnownCover(scene, "blind", run_tool("spice", scene), np.arange(len(truth)), truth, True)
    yield KnownCover(scene, "library", result, np.arange(len(truth)), truth, True)


def known_covers():
    """Each scene's runs, by its name."""
    others = {"field plots": _field_plots, "potsdam": _potsdam, "powders": _powders}
    return {name: list(_labelled(name)) for name in COVER_SCENES} | {
        name: list(runs()) for name, runs in others.items()
    }
