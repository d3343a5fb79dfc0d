"""References as classes: lumping them, mapping them, and checking the map against labelled ROIs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from algorithms.arrays import Integers, Mask
from algorithms.errors import InputError
from app.engine.class_tables import numbered
from app.engine.inputs.base import Inputs
from app.engine.inputs.picked_names import groups_in
from app.engine.inputs.rois import ClassesInput
from app.engine.inputs.spectra import ReferencesInput
from app.engine.roi_measures import HECTARE
from app.engine.settings import Picks, setting
from app.engine.work import Work
from app.model.cache import allocate
from app.model.endmembers import EndmemberSet
from app.model.notice import Notice, note
from app.model.result import MOST_CLASSES, Planes, Table
from app.model.roi import Roi
from app.model.scene import Scene
from app.tools.shadows.nearest_reference import SceneMatch
from app.tools.shadows.shadow_ratio import shaded_among

REFERENCES = ReferencesInput(
    "endmembers",
    "References",
    "One sunlit spectrum or more for each class: endmembers, ROIs, pinned pixels or a library.",
)
LABELS = ClassesInput(
    "labels",
    "Check against",
    "ROIs whose names begin with those of the classes, or a class raster.",
    without="Nothing",
    eager=True,
)
NO_LABELS_NOTICE = note("No ROI is named after a class, so there is no confusion matrix.")


def lump_setting() -> Any:
    explanation = (
        "References to map as one class, by name or number, such as: road + driveway; 4 + 5. "
        "Those with the same name are always lumped."
    )
    return setting("", "Lump together", explanation, placeholder="None", picks=Picks(REFERENCES.name, in_groups=True))


@dataclass(frozen=True, eq=False)
class Classes:
    references: EndmemberSet
    numbers: Integers
    """Each reference's class, from 1."""
    legend: tuple[tuple[str, str], ...]
    notices: tuple[Notice, ...] = ()

    @classmethod
    def given(cls, inputs: Inputs, lump: str) -> Work["Classes"]:
        references = inputs[REFERENCES]
        shaded = yield from shaded_among(references, inputs)
        names, first_named = references.names, dict[str, int]()
        heads = np.array([first_named.setdefault(name, at) for at, name in enumerate(names)])
        for group in groups_in(lump, names):
            joined = heads[group]
            heads[np.isin(heads, joined)] = joined.min()
        heads[shaded] = -1
        firsts, numbers = np.unique(heads[~shaded], return_inverse=True)
        if len(firsts) > MOST_CLASSES or len(references.owners) > np.iinfo(np.int16).max:
            raise InputError(
                f"There are {len(firsts):,} classes, and the limit is {MOST_CLASSES}. Give fewer references."
            )
        legend = (
            (" + ".join(dict.fromkeys(names[at] for at in np.flatnonzero(heads == first))), references.colours[first])
            for first in firsts
        )
        notices = (note(f"{names[at]} gives the shade, so it is no class of its own.") for at in np.flatnonzero(shaded))
        return cls(references.having(compress(references, ~shaded)), numbers + 1, tuple(legend), tuple(notices))

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.legend]

    def mapped(self, key: str, title: str, found: SceneMatch, reject: float = 0) -> Planes:
        classes = allocate(found.score.shape, np.uint8)
        classes[0] = np.append(self.numbers[self.references.owners], 0).astype(np.uint8)[found.best]
        if reject:
            classes[found.score > reject] = 0
        return Planes(key, title, (title,), classes, classes=self.legend)

    def confusion(self, classes: Planes, known: Mask, rois: Sequence[Roi]) -> Integers | None:
        """A row for each true class, and a column for each class found and then for none. `known` pixels have data."""
        counts = np.zeros((len(self.legend), len(self.legend) + 1), int)
        for roi in rois:
            if number := self._class_named(roi.name):
                counts[number - 1] += np.roll(
                    np.bincount(classes.data[0][roi.mask & known], minlength=counts.shape[1]), -1
                )
        return counts if counts.any() else None

    def _class_named(self, label: str) -> int:
        names = [(name, int(number)) for name, number in zip(self.references.names, self.numbers, strict=True)]
        names += [(name, at) for at, name in enumerate(self.names, 1)]
        fitting = [each for each in names if re.match(re.escape(each[0].casefold()) + r"(?![^\W_])", label.casefold())]
        if fitting:
            return max(fitting, key=lambda each: len(each[0]))[1]
        place = re.fullmatch(r"Class ([1-9]\d*)", label)
        return int(self.numbers[int(place[1]) - 1]) if place and int(place[1]) <= len(self.numbers) else 0


def flattery(inputs: Inputs) -> tuple[Notice, ...]:
    labels, references = (inputs.given.get(each.name) for each in (LABELS, REFERENCES))
    same = labels and references and labels.source.location == references.source.location
    return (note("The check uses the ROIs that gave the references, which flatters it."),) * bool(same)


def accuracy_of(counts: Integers) -> float:
    return float(np.trace(counts) / counts.sum())


def area_table(planes: Planes, with_data: int, scene: Scene) -> Table:
    counts = np.bincount(planes.data.ravel(), minlength=len(planes.classes) + 1)[1:].tolist()
    named = [
        (numbered(at, name), count) for at, ((name, _), count) in enumerate(zip(planes.classes, counts, strict=True))
    ]
    named += [("Unclassified", with_data - sum(counts))] * (with_data > sum(counts))
    each = scene.pixel_area_m2
    rows = (
        (name, count, 100 * count / with_data, *([count * each, count * each / HECTARE] if each else []))
        for name, count in named
    )
    return Table("areas", "Areas as mapped", ("Class", "Pixels", "%", *["m²", "ha"] * bool(each)), tuple(rows))
