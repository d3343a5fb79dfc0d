"""What a file leaves open, as options that the analyst can look at and choose among."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from algorithms.errors import InputError
from app.engine.inputs.dates import MOST_DATES
from app.formats.cubes.axis_order import FIRST, LAST, MIDDLE
from app.formats.cubes.choices import Choice, SeveralDatesError, UnknownAxesError
from app.formats.cubes.netcdf.choosing import AT
from app.formats.cubes.opening import open_scene
from app.formats.cubes.sensors.band_files import plain_band_name
from app.formats.evidence import Evidence, format_of
from app.formats.paths import existing, split_part, with_part
from app.formats.rois.opening_and_saving import read_features
from app.formats.rois.sorting import ReadRois
from app.formats.spectra.opening import FIELD_FORMATS, is_spectra, open_spectra
from app.model.classes import is_class_like
from app.model.roi import attributes_of
from app.model.scene import Scene
from app.model.spectra import Spectra

MOST_OPTIONS, MOST_LISTED = 12, 40
ORDER_TITLES = {LAST: "Bands last", FIRST: "Bands first", MIDDLE: "Bands in the middle"}


@dataclass(frozen=True, eq=False)
class Option:
    title: str
    location: str
    description: str
    scene: Scene | None = None
    """For a picture."""


@dataclass(frozen=True, eq=False)
class Question:
    text: str
    options: list[Option]


def which_cube(location: str, names: list[str]) -> Question:
    """Ask among the `choices` of a `SeveralCubesError`: the file's cubes, or the orders of a bare array's axes."""
    if set(names) <= ORDER_TITLES.keys():
        orders = {ORDER_TITLES[order]: Choice(axes=order) for order in names}
        text = "Nothing in this file says which axis is the bands. Which picture is right?"
        return Question(text, _cubes(location, orders))
    what = "folder holds several scenes" if Path(split_part(location)[0]).is_dir() else "file holds several cubes"
    return Question(f"This {what}. Which one?", _cubes(location, {name: Choice(name) for name in names}))


def which_date(location: str, dates: list[str]) -> Question:
    """Ask among the `choices` of a `SeveralDatesError`. Unless they are too many, the first option is all of them."""
    titles = [each.rpartition(AT)[2] for each in dates]
    options = [
        Option(title, place, "Only this date.", open_scene(place) if len(dates) <= MOST_OPTIONS else None)
        for title, place in zip(titles, (with_part(location, each) for each in dates), strict=True)
    ]
    every = Option(
        f"All {len(dates)} dates",
        location,
        f"From {titles[0]} to {titles[-1]}, each as a scene, to compare.",
        options[0].scene,
    )
    return Question("This file holds several dates. Which do you want?", [every] * (len(dates) <= MOST_DATES) + options)


def band_opened(scene: Scene) -> str | None:
    """Its name, if one band's file opened a whole product."""
    path = Path(scene.source.location)
    if not (path in scene.source.files and len(scene.source.files) >= scene.bands > 1):
        return None
    words = set(map(plain_band_name, re.split(r"[._]", path.stem)))
    return next(
        (name for name in map(plain_band_name, scene.band_names or ()) if name in words and name[0] == "B"), None
    )


def which_field(location: str, found: ReadRois, scene: Scene) -> Question | None:
    if not found.fields:
        return None
    with existing(location) as path:
        attributes = attributes_of(read_features(path, scene))
    options = [Option("As it is", location, _listed([roi.name for roi in found.rois], "ROI"))]
    options += [
        Option(key, with_part(location, key), _listed(list(dict.fromkeys(filter(None, attributes[key]))), "ROI"))
        for key in found.fields
    ]
    options.sort(key=lambda each: not is_class_like(each.title))  # the first is offered
    return Question("Which field sorts these shapes into ROIs?", options)


def which_spectra(location: str, spectra: Spectra) -> Question | None:
    path = Path(split_part(location)[0])
    if spectra.parts:
        text, places = (
            "Which sheet, or which column of names, do you mean?",
            {part: with_part(location, part) for part in spectra.parts},
        )
    elif (
        format_of(Evidence(path), FIELD_FORMATS)
        and len(list(path.parent.glob(f"*{path.suffix}"))) > 1
        and is_spectra(str(path.parent))
    ):
        text, places = (
            "There are more spectra beside this one.",
            {"The whole folder, as a library": str(path.parent), f"Only {path.name}": location},
        )
    else:
        return None
    options = []
    for title, place in list(places.items())[:MOST_LISTED]:
        with suppress(InputError):
            read = spectra.named_by(title) if title in spectra.attributes else open_spectra(place)
            options.append(Option(title, place, _listed(list(read.names), "name")))
    return Question(text, options)


def _cubes(location: str, choices: dict[str, Choice]) -> list[Option]:
    options, refusal = [], None
    for title, choice in list(choices.items())[:MOST_OPTIONS]:
        try:
            scene = open_scene(location, choice.variable, choice.axes)
        except UnknownAxesError as error:
            orders = {f"{title}, {ORDER_TITLES[axes].lower()}": Choice(choice.variable, axes) for axes in error.choices}
            options += _cubes(location, orders)
            continue
        except SeveralDatesError as error:
            options.append(Option(title, with_part(location, title), f"{len(error.choices):,} dates"))
            continue
        except InputError as error:
            refusal = error
            continue
        options.append(
            Option(title, location, f"{scene.rows:,} rows × {scene.cols:,} columns × {scene.bands:,} bands", scene)
        )
    if refusal and not options:
        raise refusal
    return options[:MOST_OPTIONS]


def _listed(names: list[str], noun: str) -> str:
    return "\n".join(
        [f"{len(names):,} {noun}{'s' * (len(names) != 1)}:", *names[:MOST_LISTED], *["…"] * (len(names) > MOST_LISTED)]
    )
