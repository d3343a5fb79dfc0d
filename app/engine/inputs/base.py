"""What every kind of input has, and all that a run is given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Generic, TypeVar

from algorithms.arrays import Integers
from algorithms.errors import InputError
from algorithms.fitted.model import FittedModel
from algorithms.shadows.cast_shadow import CastShadow
from algorithms.tiles import Tiles
from app.demos.catalog import DEMO_PREFIX
from app.engine.inputs.learning_area import LearningArea
from app.engine.sampling import tiles_of
from app.formats.paths import anchored, files_of
from app.model.endmembers import EndmemberSet
from app.model.notice import Notice
from app.model.project import Project
from app.model.recipe import Feed, FromFile
from app.model.roi import Roi
from app.model.scene import Scene, Source

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Given(Generic[Value]):
    value: Value
    source: Source
    notices: tuple[Notice, ...] = ()
    feed: Feed | None = None
    """How a recipe gets it again. Lacking that, the recipe carries any spectra or ROIs itself."""
    is_foreign: bool = False
    """Of spectra: whether they come from a file or another scene, and so may be on another scale."""
    attributes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """What its file says of each spectrum or feature, by the name of the field."""
    model: FittedModel | None = None
    """Of a result's endmembers, the model that mapped them."""
    numbers: tuple[int, ...] = ()
    """Of spectra, their places among the file's records, if some of those were left out."""


@dataclass(frozen=True, eq=False)
class Offer(Generic[Value]):
    """Something in the project that would serve. Preparing it may be slow."""

    title: str
    prepare: Callable[[], Given[Value]]
    likely: bool = True
    """False for what only might be meant, such as a part of another scene."""


@dataclass(frozen=True, eq=False)
class Shelf:
    """What the analyst has to hand."""

    project: Project
    scene: Scene
    picked: tuple[int, int] | None = None

    @property
    def rois(self) -> tuple[Roi, ...]:
        return self.project.rois_of(self.scene.id)

    @property
    def shown_rois(self) -> tuple[Roi, ...]:
        """Those on show that may stand for a class."""
        return tuple(roi for roi in self.rois if roi.visible and not roi.is_district)


@dataclass(frozen=True)
class Input(Generic[Value]):
    name: str
    label: str
    explanation: str
    without: str = ""
    """What the tool does without it, in a few words. Empty if it is required."""
    advanced: bool = False
    needs: tuple[str, Any] | None = None
    """The setting and value under which alone it applies."""
    eager: bool = False
    """Though optional, the window takes whatever would serve."""

    patterns: ClassVar[str] = "*"
    typed_as: ClassVar[str] = "FILE"
    guessable: ClassVar[bool] = True
    """Whether, lacking a likely offer, the window does better to take any than to ask."""

    def missing_from(self, title: str) -> InputError:
        """Make the error for a run, of the tool with that title, that needs this input and lacks it."""
        hint = f"Give it with --set {self.name}={self.typed_as}."
        return InputError(f"{title} needs its input “{self.label}”. {self.explanation}", hint=hint)

    def load(self, location: str, scene: Scene) -> Given[Value]:
        raise NotImplementedError

    def read(self, location: str, scene: Scene) -> Given[Value]:
        return replace(self.load(location, scene), feed=FromFile(self.anchored(location)))

    def settled(self, given: Given[Value], scene: Scene, settings: Mapping[str, Any]) -> Given[Value]:
        """As the tool gets it, once the run's settings have had their say."""
        return given

    def anchored(self, location: str) -> str:
        """So that it means the same from any folder."""
        return anchored(location)

    def offers(self, shelf: Shelf) -> dict[str, Offer[Value]]:
        """By keys that last as long as the things do."""
        return {}


@dataclass(frozen=True, eq=False)
class Inputs:
    scene: Scene
    given: Mapping[str, Given[Any]] = field(default_factory=dict)
    learning_area: LearningArea = field(default_factory=LearningArea)
    model_for: Callable[[EndmemberSet], FittedModel | None] = field(default=lambda endmembers: None)
    """Where a recipe is being run: its model, if these are the endmembers that it was fitted for."""

    def __getitem__(self, wanted: Input[Value]) -> Value:
        return self.given[wanted.name].value

    def get(self, wanted: Input[Value]) -> Value | None:
        return self[wanted] if wanted.name in self.given else None

    def tiles(self, bands: Integers, shadow: CastShadow | None = None) -> Tiles:
        """Of the pixels to learn from."""
        return tiles_of(self.scene, bands, self.learning_area.mask, shadow=shadow)


def file_source(location: str) -> Source:
    if location.startswith(DEMO_PREFIX):
        return Source(location)
    return Source(anchored(location), files=tuple(files_of(location)))
