"""How a result was made, as plain values. A step holds the steps that fed it, so the last is the whole recipe."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from algorithms.fitted.model import FittedModel
from app.model.georeference import Georeference
from app.model.overrides import Overrides
from app.model.recipe_contents import KeptModel, KeptRois, KeptSpectra
from app.model.roi import Grid

ENDMEMBERS, ENDMEMBERS_AS_SHOWN = "endmembers", "endmembers_as_shown"
"""A result's materials, and the same with guesses in place of missing names."""


@dataclass(frozen=True)
class FromFile:
    location: str
    """As `--set` would take it."""
    overrides: Overrides = field(default_factory=Overrides)
    """For an image."""
    kind: Literal["file"] = "file"
    joined: tuple[str, ...] | None = None
    """For an image that is a mosaic, its further files."""

    @property
    def locations(self) -> tuple[str, ...]:
        return self.location, *(self.joined or ())

    def with_files(self, locate: Callable[[str], str]) -> "FromFile":
        first, *others = map(locate, self.locations)
        return FromFile(first, self.overrides.with_files(locate), joined=tuple(others) or None)


@dataclass(frozen=True)
class FromFiles:
    """Several images, such as the dates of a series."""

    each: tuple[FromFile, ...]
    kind: Literal["files"] = "files"


@dataclass(frozen=True)
class FromStep:
    step: "Step"
    part: str
    """`ENDMEMBERS`, `ENDMEMBERS_AS_SHOWN`, or the key of a layer or of the scene that it made."""
    kind: Literal["step"] = "step"


Feed = FromFile | FromFiles | FromStep | KeptSpectra | KeptRois


def files_in(feed: Feed) -> tuple[FromFile, ...]:
    return feed.each if isinstance(feed, FromFiles) else (feed,) if isinstance(feed, FromFile) else ()


@dataclass(frozen=True)
class NamesRead:
    """What a step's library or labels called each of its materials. One that is called otherwise was renamed."""

    names: tuple[str, ...]
    """Empty for a material that was added afterwards."""
    places: tuple[str, ...] = ()
    """For labels, a digest of each material's pixels, by which it is known under a new name."""
    grid: Grid | None = None
    georeference: Georeference | None = None
    """With `grid`, where those pixels are."""
    may_be_renamed: bool = False
    """Whether `names` are only those that the step ended with, since no more was recorded."""


@dataclass(frozen=True)
class Step:
    tool: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """As they were asked for, so that `auto` is worked out anew for another scene."""
    scene: FromStep | None = None
    """None is the scene that the recipe is run on."""
    variable: str | None = None
    overrides: Overrides = field(default_factory=Overrides)
    inputs: Mapping[str, Feed] = field(default_factory=dict)
    inside: tuple[FromFile | KeptRois, ...] = ()
    outside: tuple[FromFile | KeptRois, ...] = ()
    endmembers: KeptSpectra | None = None
    """Those that it ended with."""
    search: bool = True
    """Whether to run the tool again and name what it finds after `endmembers`, or else just to apply `model`."""
    edits: tuple[str, ...] = ()
    axes: str | None = None
    model: KeptModel | None = None
    fitted_with: str | None = None
    """A digest of the spectra and settings that the model stands for. If those are changed, it is fitted anew."""
    names_read: NamesRead | None = None
    mosaic: bool | None = None
    """Whether the files that it is run on are joined as one scene."""

    def __post_init__(self) -> None:
        if not (self.search or self.endmembers):
            raise ValueError("a step that does not search needs endmembers")
        if (read := self.names_read) and not (
            self.endmembers and len(read.names) == len(read.places or read.names) == len(self.endmembers.members)
        ):
            # They describe other endmembers, as when one has been deleted from a recipe's text.
            object.__setattr__(self, "names_read", None)

    @property
    def feeds(self) -> tuple[Feed, ...]:
        own = (*self.inputs.values(), *self.inside, *self.outside)
        return (self.scene, *own) if self.scene else own

    @property
    def chain(self) -> list["Step"]:
        """Each step once, in the order in which they run."""
        steps: list[Step] = []
        for step in self._ancestors():
            if step not in steps:
                steps.append(step)
        return [*steps, self]

    @property
    def models(self) -> list[FittedModel]:
        """Every model of the chain, its masks' included."""
        images = (each.overrides for step in self.chain for feed in step.feeds for each in files_in(feed))
        overrides = (*images, *(step.overrides for step in self.chain))
        return [*(step.model for step in self.chain if step.model), *(one for each in overrides for one in each.models)]

    @property
    def files(self) -> list[str]:
        """List every location that the chain names, its frames' and masks' included."""
        named: dict[str, str] = {}
        self.with_files(lambda location: named.setdefault(location, location))
        return list(named)

    def changed(self, change: Callable[["Step"], "Step"]) -> "Step":
        """With that change to every step of the chain."""
        return change(
            self._with_feeds(
                lambda feed: replace(feed, step=feed.step.changed(change)) if isinstance(feed, FromStep) else feed
            )
        )

    def with_files(self, locate: Callable[[str], str]) -> "Step":
        def moved(feed: Feed) -> Feed:
            if isinstance(feed, FromFiles):
                return FromFiles(tuple(each.with_files(locate) for each in feed.each))
            return feed.with_files(locate) if isinstance(feed, FromFile) else feed

        return self.changed(lambda step: replace(step._with_feeds(moved), overrides=step.overrides.with_files(locate)))

    def _with_feeds(self, change: Callable[[Any], Any]) -> "Step":
        return replace(
            self,
            scene=change(self.scene),
            inputs={name: change(feed) for name, feed in self.inputs.items()},
            inside=tuple(map(change, self.inside)),
            outside=tuple(map(change, self.outside)),
        )

    def _ancestors(self) -> Iterator["Step"]:
        for feed in self.feeds:
            if isinstance(feed, FromStep):
                yield from feed.step.chain
