"""The one model that maps every date: the analyst's own, or else one that is fitted to them all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.change.balancing import balance
from algorithms.fitted.model import FittedModel
from algorithms.fitted.transfer import times_worse_fit
from algorithms.interruption import patiently
from app.engine.catalog import find_tool
from app.engine.fitting import fit_endmembers, on_scene, sample_of
from app.engine.inputs.base import Inputs
from app.engine.inputs.dates import ModelInput
from app.engine.inputs.districts import DistrictsInput
from app.engine.runs.meanings import coloured_by_meaning
from app.engine.scene_unmixing import MUCH_WORSE_FIT
from app.engine.settings import AUTO, Parameters, setting
from app.engine.shared_settings import (
    class_field_setting,
    library_scale_setting,
    minerals_setting,
    regroup_setting,
    seed_setting,
)
from app.engine.suggesting import Suggester
from app.engine.work import Progress, Work, retold, without_picture
from app.model.changes import SPECTRA
from app.model.endmembers import EndmemberSet
from app.model.laid_cube import LaidCube
from app.model.notice import Notice, doubt, note
from app.model.result import Curve, curve_by_band
from app.model.scene import Scene
from app.model.suggestions import SUGGESTIONS
from app.tools import cover
from app.tools.change.alignment import Aligned
from app.tools.change.composite import composite
from app.tools.materials import MOST_COUNT, materials_in

ENDMEMBERS = ModelInput(
    "endmembers",
    "Materials",
    "A result, whose model then maps every date, or an export's model.json, or a file of spectra.",
    without="Found in all the dates",
    eager=True,
)
LIBRARY = replace(cover.LIBRARY, advanced=True, instead_of=ENDMEMBERS.name)
LABELS = replace(
    cover.LABELS, explanation="Pixels of each class, as they were in the scene.", advanced=True, eager=False
)
DISTRICTS = DistrictsInput(
    "districts", "Districts", "Polygons or ROIs, each of which gets its own figures.", without="None", eager=True
)
FITTING = Progress("Fitting the model")


class DatesParameters(Parameters):
    when: str = setting(
        "",
        "Dates",
        "In place of those in the files or their names. Click the calendar to check or change them.",
        hint="Give NAME=DATE for each file that needs it, such as a.tif=2000-03-17; b.tif=2003.",
        placeholder="From the files",
    )
    weather: bool = setting(
        True,
        "Leave out cloud and shadow",
        "Look for those that no product's mask flags. Switch it off if new white roofs or snow are what you are after.",
        advanced=True,
    )
    count: int | Literal["auto"] = setting(
        AUTO,
        "Materials to find",
        "If none are given. Auto lets the data decide.",
        limits=(2, MOST_COUNT),
        advanced=True,
    )
    class_field: str = class_field_setting("library or vector file")
    regroup: str = regroup_setting()
    minerals: str = minerals_setting("The library's minerals or classes to map, parted by commas.", "Classes")
    library_scale: float | Literal["auto"] = library_scale_setting()
    name_field: str = setting(
        "", "Name field", "The field that names each district.", placeholder="The likeliest", advanced=True
    )
    seed: int = seed_setting()


@dataclass(frozen=True, eq=False)
class SharedModel:
    materials: EndmemberSet
    model: FittedModel
    on_scene: FittedModel
    """The same, as it takes the dates' tiles."""
    notices: tuple[Notice, ...]

    def fractions(self, date: Scene, rows: slice) -> Floats:
        """Map some rows, as (materials, rows, cols)."""
        found = self.on_scene.solve(date.pixels(rows, bands=self.on_scene.intake.reads)).fractions
        return found.T.reshape(len(self.materials), -1, date.cols)

    def balanced(self, pair: Aligned) -> LaidCube:
        """Give the other date, levelled so that unchanged ground keeps its cover under this model."""
        reads, laid = self.on_scene.intake.reads, pair.other
        before, after = pair.unchanged[:, :, np.searchsorted(pair.bands, reads)]
        further = balance(before, after, lambda pixels: self.on_scene.solve(pixels).fractions)
        return replace(laid, levelling=laid.levelling.then(further.spread(reads, laid.shape[2])))

    def spectra(self, scene: Scene) -> Curve:
        by_name = dict(zip(self.materials.names, self.materials.spectra, strict=True))
        return curve_by_band(SPECTRA, "The materials' spectra", scene, by_name, colours=self.materials.colours)


def shared_model(
    inputs: Inputs, parameters: DatesParameters, dates: Sequence[Scene], wanted: Sequence[Mask]
) -> Work[SharedModel]:
    """Fit or take a model for levelled `dates` on one grid and bands. A search sees the `wanted` pixels."""
    scene, notices = dates[0], tuple[Notice, ...]()
    examples = {name: each for name, each in inputs.given.items() if name in (LIBRARY.name, LABELS.name)}
    if examples:
        settings = find_tool("cover").settle_known(parameters.model_dump())
        materials, model, notices = yield from cover.fitted_classes(Inputs(scene, examples), settings)
        if ENDMEMBERS.name in inputs.given:
            notices += (note("The classes come from the library or examples, so the other materials are not used."),)
    elif given := inputs.given.get(ENDMEMBERS.name):
        materials = given.value
        model = given.model or (yield from patiently(partial(fit_endmembers, scene, materials, "auto"), FITTING))
    else:
        stack = yield from patiently(partial(composite, dates, wanted), FITTING)
        search = materials_in(stack, parameters.count, parameters.seed)
        found = coloured_by_meaning((yield from retold(search, without_picture)), scene)
        assert found.endmembers and found.model
        # By the first date, so that they are the guesses of a map of that date alone.
        guesses = list(map(Suggester.of_scene(inputs.scene, found.endmembers.used_bands), found.endmembers.spectra))
        shown = replace(found, figures={SUGGESTIONS: guesses}).as_shown(found.endmembers)
        told = note(
            "The materials were found in all the dates together, and a name with a question mark is only a suggestion.",
            hint="To name them, give a result's model.json with --set endmembers=FILE.",
        )
        return SharedModel(shown, found.model, found.model, (told,))
    adapted = yield from patiently(partial(on_scene, model, scene), FITTING)
    if not model.was_fitted_on(sample := sample_of(scene)) and times_worse_fit(adapted, sample) > MUCH_WORSE_FIT:
        notices += (doubt("The model fits this scene far worse than its own, so its materials may not be these."),)
    return SharedModel(materials, model, adapted, notices)
