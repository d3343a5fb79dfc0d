"""What a tool takes beside its scene: a file on the command line, and a file or a part of the project in the window."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from algorithms.arrays import Mask
from algorithms.errors import InputError
from app.formats.opening import SCENE_PATTERNS, SPECTRA_PATTERNS, open_finest, open_spectra
from app.formats.rois import IMPORT_PATTERNS, open_rois
from app.model.endmembers import EndmemberSet
from app.model.project import Project
from app.model.roi import Roi
from app.model.scene import EMBEDDED, Scene, Source
from app.model.spectra import Spectra
from app.tools.given_spectra import on_scene

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Given(Generic[Value]):
    value: Value
    source: Source
    notices: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Offer(Generic[Value]):
    """Something in the project that would serve. Preparing it may be slow."""

    title: str
    prepare: Callable[[], Given[Value]]


@dataclass(frozen=True)
class Input(Generic[Value]):
    name: str
    label: str
    explanation: str
    without: str = ""
    """What the tool does without it, in a few words. Empty if it is required."""
    advanced: bool = False

    patterns: ClassVar[str] = "*"
    typed_as: ClassVar[str] = "FILE"

    def load(self, location: str, scene: Scene) -> Given[Value]:
        raise NotImplementedError

    def offers(self, project: Project, scene: Scene) -> dict[str, Offer[Value]]:
        """By keys that last as long as the things do."""
        return {}


class SpectraInput(Input[EndmemberSet]):
    """Spectra, which the tool gets on its scene's bands."""

    patterns = SPECTRA_PATTERNS

    def load(self, location: str, scene: Scene) -> Given[EndmemberSet]:
        spectra = open_spectra(location)
        endmembers, notices = on_scene(spectra, scene)
        return Given(endmembers, spectra.source, notices)

    def offers(self, project: Project, scene: Scene) -> dict[str, Offer[EndmemberSet]]:
        return {
            result.id: Offer(
                result.title + ("" if home.id == scene.id else f" of {home.name}"),
                partial(_carried, result.endmembers, Source(f"{home.name}: {result.title}"), home, scene),
            )
            for home in project.scenes
            for result in project.results_of(home.id)
            if result.endmembers
        }


def _carried(endmembers: EndmemberSet, source: Source, home: Scene, scene: Scene) -> Given[EndmemberSet]:
    if home.id == scene.id:
        return Given(endmembers, source)
    resampled, notices = on_scene(Spectra(endmembers.names, endmembers.spectra, home.wavelengths_nm, source), scene)
    return Given(endmembers.plain().with_spectra(resampled.spectra), source, notices)


class ClassesInput(Input[tuple[Roi, ...]]):
    """ROIs that each stand for a class."""

    patterns = IMPORT_PATTERNS

    def load(self, location: str, scene: Scene) -> Given[tuple[Roi, ...]]:
        return Given(tuple(open_rois(location, scene)), file_source(location))

    def offers(self, project: Project, scene: Scene) -> dict[str, Offer[tuple[Roi, ...]]]:
        shown = tuple(roi for roi in project.rois_of(scene.id) if roi.visible)
        source = Source(", ".join(roi.name for roi in shown))
        return {"shown": Offer("The shown ROIs", partial(Given, shown, source))} if shown else {}


class ImageInput(Input[Scene]):
    """A second image, on a grid of its own."""

    patterns = SCENE_PATTERNS

    def load(self, location: str, scene: Scene) -> Given[Scene]:
        image = open_finest(location)
        return Given(image, image.source, tuple(f"{image.name}: {notice}" for notice in image.notices))

    def offers(self, project: Project, scene: Scene) -> dict[str, Offer[Scene]]:
        others = (each for each in project.scenes if each.id != scene.id and each.source.location != EMBEDDED)
        return {each.id: Offer(each.name, partial(Given, each, each.source)) for each in others}


@dataclass(frozen=True)
class TiePointInput(Input[tuple[float, ...]]):
    """One place in the scene and in a second image: a row and a column in each. It is typed or clicked, not a file."""

    image: str = ""
    """The name of the input that gives the second image."""

    typed_as = "ROW,COL,ROW,COL"

    def load(self, location: str, scene: Scene) -> Given[tuple[float, ...]]:
        try:
            numbers = tuple(map(float, location.replace(",", " ").split()))
        except ValueError:
            numbers = ()
        if len(numbers) != 4 or not np.isfinite(numbers).all():
            raise InputError(
                f"'{self.name}' must be a row and column in the cube, then in the image, not '{location}'."
            )
        return Given(numbers, Source(location))


def file_source(location: str) -> Source:
    path = Path(location).expanduser().absolute()
    return Source(str(path), files=(path,))


@dataclass(frozen=True, eq=False)
class Region:
    """Where a tool learns: inside any of some ROIs, and outside all of others. It still maps the whole scene."""

    inside: tuple[Roi, ...] = ()
    outside: tuple[Roi, ...] = ()

    @property
    def mask(self) -> Mask | None:
        if not (self.inside or self.outside):
            return None
        wanted = np.any([roi.mask for roi in self.inside], axis=0) if self.inside else True
        return wanted & ~np.any([roi.mask for roi in self.outside], axis=0)

    @property
    def description(self) -> str:
        sides = (("inside", self.inside), ("outside", self.outside))
        return " and ".join(f"{side} {', '.join(roi.name for roi in rois)}" for side, rois in sides if rois)


@dataclass(frozen=True, eq=False)
class Inputs:
    scene: Scene
    given: Mapping[str, Given[Any]] = field(default_factory=dict)
    region: Region = field(default_factory=Region)

    def __getitem__(self, wanted: Input[Value]) -> Value:
        return self.given[wanted.name].value

    def get(self, wanted: Input[Value]) -> Value | None:
        return self[wanted] if wanted.name in self.given else None
