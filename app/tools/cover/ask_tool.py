"""The places at which an answer would teach most."""

from dataclasses import replace
from itertools import islice

import numpy as np

from algorithms.arrays import Integers
from algorithms.interruption import patiently
from app.engine.band_ranges import bands_in
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.rois import QUESTIONNAIRE, LabelsInput
from app.engine.place_tables import table_of_places
from app.engine.settings import Parameters, setting
from app.engine.shared_settings import band_range_setting, seed_setting
from app.engine.tasks import Task
from app.engine.teaching import NOWHERE, REASONS, Tutor
from app.engine.work import Progress, Work
from app.model.colours import SELECTION_COLOUR
from app.model.lesson import MIXED, UNSURE, passing_of
from app.model.notice import note
from app.model.result import Result
from app.tools.cover.labelled_pixels import own_positions

LABELS = LabelsInput(
    "labels",
    "Answers so far",
    "Pixels whose class you have given: an ROI on each class, a class raster, or a table headed row, col and class.",
    without="None",
    eager=True,
)


class AskParameters(Parameters):
    count: int = setting(100, "Places", "How many to list. Answer the first few, and ask again.", limits=(1, 1000))
    class_field: str = setting(
        "",
        "Class field",
        "The field of the table or vector file that holds the class. Empty takes the likeliest, and says which.",
        advanced=True,
        placeholder="The likeliest",
    )
    band_range: str = band_range_setting()
    seed: int = seed_setting()


def run(inputs: Inputs, parameters: AskParameters) -> Work[Result]:
    return (yield from patiently(lambda: _asked(inputs, parameters), Progress("Choosing the places")))


def _asked(inputs: Inputs, parameters: AskParameters) -> Result:
    scene, labels = inputs.scene, inputs.get(LABELS) or ()
    own, notices = own_positions(labels, np.ones((scene.rows, scene.cols), bool))
    classes = {roi.name: positions for roi, positions in zip(labels, own, strict=True) if not passing_of(roi.name)}

    def answered(kind: object) -> Integers:
        return np.concatenate(
            [NOWHERE, *(its for roi, its in zip(labels, own, strict=True) if passing_of(roi.name) is kind)]
        )

    tutor = Tutor(scene, bands_in(scene, parameters.band_range), parameters.seed)
    learnt, count = tutor.learn(list(classes.values())), sum(map(len, own))
    asking = tutor.questions(learnt, answered(None), answered(MIXED), answered(UNSURE), count, learnt.unassigned())
    asked, names = list(islice(asking, parameters.count)), [list(classes)[at] for at in learnt.classes]
    notices += tutor.spectra_at.notices_of_no_data()
    fractions = learnt.fractions(tutor.spectra_at(np.array([each.position for each in asked], np.intp)))
    rows = [
        (*divmod(position, scene.cols), SELECTION_COLOUR, (names[own.argmax()] if own.any() else "", REASONS[why], ""))
        for (position, why), own in zip(asked, fractions, strict=True)
    ]
    if len(names) == 1:
        notices.append(
            note(f"Only {names[0]} has examples so far, so these places are unlike it. A map takes two classes.")
        )
    table = table_of_places("questions", "Questions", scene, QUESTIONNAIRE, rows)
    table = replace(table, headings=tuple(map(str.lower, table.headings)))
    return Result(tables=(table,), figures={"questions": len(rows), "answers": count}, notices=tuple(notices))


TOOL = Tool(
    "ask",
    "Places to label",
    Task.COVER,
    "Lists the places whose class would teach most, for you or a field crew to label. Teach asks them one by one.",
    "Active learning: uncertainty sampling, mixed with exploration",
    AskParameters,
    run,
    inputs=(LABELS,),
    learns=False,
    rank=20,
    method="List places to label",
    for_paper="Places to label were chosen by active learning.",
)
