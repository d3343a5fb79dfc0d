"""How a result was made, as plain values. A step holds the steps that fed it, so the last is the whole recipe."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from app.model.overrides import Overrides
from app.model.recipe_contents import KeptRois, KeptSpectra

ENDMEMBERS = "endmembers"


@dataclass(frozen=True)
class FromFile:
    location: str
    """As `--set` would take it."""
    overrides: Overrides = field(default_factory=Overrides)
    """For an image."""
    kind: Literal["file"] = "file"


@dataclass(frozen=True)
class FromStep:
    step: "Step"
    part: str
    """`ENDMEMBERS`, or the key of a layer or of the scene that it made."""
    kind: Literal["step"] = "step"


Feed = FromFile | FromStep | KeptSpectra | KeptRois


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
    """Whether to run the tool again and name what it finds after `endmembers`, or else just to map them."""
    edits: tuple[str, ...] = ()
    axes: str | None = None
    masks_products: bool = True
    """Unless its overrides say. False in a recipe from before products' own masks were applied."""

    def __post_init__(self) -> None:
        if not (self.search or self.endmembers):
            raise ValueError("a step that does not search needs endmembers")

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
    def has_variation(self) -> bool:
        """Whether any spectra that the chain carries have variants or modes."""
        held = (each for step in self.chain for each in (step.endmembers, *step.feeds))
        return any(
            member.variants or member.modes is not None
            for each in held
            if isinstance(each, KeptSpectra)
            for member in each.members
        )

    @property
    def is_of_version_1(self) -> bool:
        images = (feed.overrides for step in self.chain for feed in step.feeds if isinstance(feed, FromFile))
        overrides = (*images, *(step.overrides for step in self.chain))
        return not (self.has_variation or any(step.axes for step in self.chain)) and all(
            each.is_of_version_1 for each in overrides
        )

    def changed(self, change: Callable[["Step"], "Step"]) -> "Step":
        """With that change to every step of the chain."""
        return change(
            self._with_feeds(
                lambda feed: replace(feed, step=feed.step.changed(change)) if isinstance(feed, FromStep) else feed
            )
        )

    def with_files(self, locate: Callable[[str], str]) -> "Step":
        def moved(feed: Feed) -> Feed:
            if not isinstance(feed, FromFile):
                return feed
            return replace(feed, location=locate(feed.location), overrides=feed.overrides.with_files(locate))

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
