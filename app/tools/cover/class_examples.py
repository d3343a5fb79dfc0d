"""Gathers the classes of a library and of labelled pixels, as materials whose variants are their examples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from algorithms.arrays import Integers
from algorithms.errors import InputError
from algorithms.fitted.materials import MOST_MATERIALS, MOST_SPECTRA
from algorithms.unmixing.classes import gathering
from app.engine.inputs.base import Given
from app.engine.inputs.libraries import BY_MINERALS, BY_NAMES, Sorting
from app.engine.teaching import SpectraAt
from app.model.classes import classes_in, is_class_like
from app.model.colours import unused_colour
from app.model.endmembers import Endmember, EndmemberSet
from app.model.ids_and_names import first_few
from app.model.notice import Notice, doubt, note
from app.model.roi import Roi
from app.model.scene import Scene
from app.tools.cover.labelled_pixels import own_positions

LARGE_LIBRARY, PRUNED_TO = 100, 60
LEAST_SHARE_OF_BANDS = 0.5


@dataclass(frozen=True, eq=False)
class Gathered:
    examples: tuple[Endmember, ...] = ()
    classes: tuple[str, ...] = ()
    """Of each example."""
    colours: tuple[tuple[str, str], ...] = ()
    """By class, of those that came with one."""
    notices: tuple[Notice, ...] = ()

    def __add__(self, other: "Gathered") -> "Gathered":
        return Gathered(
            *(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True))
        )

    def only(self, places: Integers, why: str) -> "Gathered":
        examples, classes = tuple(self.examples[at] for at in places), tuple(self.classes[at] for at in places)
        lost = [name for name in dict.fromkeys(self.classes) if name and name not in classes]
        notice = doubt(f"{why} That leaves none of {first_few(lost)}.") if lost else note(why)
        return replace(self, examples=examples, classes=classes, notices=(*self.notices, notice))

    @property
    def materials(self) -> EndmemberSet:
        classes, colours, members = classes_in(self.classes), dict(self.colours), []
        for name in dict.fromkeys(classes):
            colour = colours.setdefault(name, unused_colour(list(colours.values())))
            own = [
                replace(each, colour=colour) for each, its in zip(self.examples, classes, strict=True) if its == name
            ]
            mean = np.mean([each.spectrum for each in own], axis=0)
            members.append(Endmember(own[0].id, name, colour, mean).with_examples(own))
        return EndmemberSet(tuple(members))


def from_library(library: Given[EndmemberSet], bands: Integers, sorting: Sorting) -> Gathered:
    """Each example's id is its place in the library."""
    field, classes = sorting.field_in(library), sorting.classes_of(library)
    spectra = library.value.unfolded
    examples = tuple(Endmember(at, each.name, each.colour, each.spectrum) for at, each in enumerate(spectra))
    colours = () if library.is_foreign else tuple(zip(library.value.names, library.value.colours, strict=True))
    gathered = Gathered(examples, tuple(classes), colours, _how_sorted(library, field, sorting.class_field, classes))
    if unsorted := [each.name for each, name in zip(examples, classes, strict=True) if not name]:
        why = f"Left out, as they are in no class: {first_few(unsorted)}."
        if sorting.minerals.strip():
            why = f"{len(examples) - len(unsorted):,} of the library's {len(examples):,} spectra were picked."
        gathered = gathered.only(np.flatnonzero(np.array(classes) != ""), why)
    if len(set(gathered.classes)) > MOST_MATERIALS:
        raise InputError(
            f"The library has {len(set(gathered.classes)):,} classes by {field}, and the limit is {MOST_MATERIALS}. "
            "Tick the few that you want under “Classes”.",
            hint="Name them as in --set minerals=alunite,calcite.",
        )
    return _on_common_bands(gathered, bands) if gathered.examples else gathered


def _how_sorted(library: Given[EndmemberSet], field: str, wanted: str, classes: Sequence[str]) -> tuple[Notice, ...]:
    if not library.is_foreign or wanted.strip().casefold() == field.casefold():
        return ()
    by_names = {BY_NAMES: "their names, without their numbers", BY_MINERALS: "the minerals in their names"}
    how = by_names.get(field, f"the field {field}")
    others = [name for name in library.attributes if name != field]
    text = f"The library's spectra are sorted by {how}, into {first_few(list(dict.fromkeys(filter(None, classes))))}."
    kind = note if field in by_names or is_class_like(field) else doubt
    if not others:
        return (kind(text),)
    advice = f"Click “Classes” to sort them by {first_few(others)} instead."
    return (kind(f"{text} {advice}", hint="That is --set class_field=NAME."),)


def _on_common_bands(gathered: Gathered, bands: Integers) -> Gathered:
    spectra, usual, usable = gathering.on_common_bands(np.array([each.spectrum for each in gathered.examples]), bands)
    examples = tuple(replace(each, spectrum=new) for each, new in zip(gathered.examples, spectra, strict=True))
    kind = note if len(usual) >= LEAST_SHARE_OF_BANDS * len(bands) else doubt
    lack = kind(f"The library covers {len(usual)} of the scene's {len(bands)} bands, and only those are used.")
    gathered = replace(gathered, examples=examples, notices=(*gathered.notices, *[lack] * (len(usual) < len(bands))))
    if usable.all():
        return gathered
    short = [each.name for each, kept in zip(examples, usable, strict=True) if not kept]
    return gathered.only(np.flatnonzero(usable), f"Left out for lacking bands that the rest have: {first_few(short)}.")


def pruned(library: Gathered, is_wanted: bool, room: int) -> Gathered:
    """`room` is the most that may stay, wanted or not."""
    count = len(library.examples)
    if not count or (not is_wanted and count <= room):
        offer = note(
            f"The library has {count} spectra. “Prune the library” keeps those that stand for the rest, "
            "which is quicker, and leaves MESMA fewer models that fit by chance.",
            hint="That is --set prune=true.",
        )
        return replace(library, notices=(*library.notices, *[offer] * (count > LARGE_LIBRARY)))
    spectra = np.array([each.spectrum for each in library.examples])
    most = min(max(PRUNED_TO, 3 * len(set(library.classes))), room) if is_wanted else room
    kept = gathering.pruned_to(spectra, library.classes, most)
    why = (
        f"The library was pruned from {count:,} spectra to the {len(kept)} that best stand for the rest of their class."
    )
    return library.only(kept, why + f" At most {MOST_SPECTRA} are used in all." * (not is_wanted))


def from_labels(
    rois: Sequence[Roi], scene: Scene, bands: Integers, seed: int, first_id: int, *, by_pixels: bool
) -> Gathered:
    """With `by_pixels`, the examples are picked for the method `taught`."""
    own, notices = own_positions(rois, np.ones((scene.rows, scene.cols), bool))
    read, examples, classes = SpectraAt(scene, bands), list[Endmember](), []
    picked = (gathering.to_teach_by if by_pixels else gathering.few_of_each)(own, scene.cols, read, seed)
    for roi, (positions, spectra) in zip(rois, picked, strict=True):
        for position, spectrum in zip(positions.tolist(), scene.on_all_bands(spectra, bands), strict=True):
            pixel = divmod(position, scene.cols)
            examples.append(Endmember.of_pixel(first_id + len(examples), pixel, roi.colour, spectrum))
            classes.append(roi.name)
    notices += read.notices_of_no_data()
    if lost := [roi.name for roi in rois if roi.name not in classes]:
        notices.append(doubt(f"There is no class for {first_few(lost)}, since no pixel of its own has data."))
    return Gathered(tuple(examples), tuple(classes), tuple((roi.name, roi.colour) for roi in rois), tuple(notices))
