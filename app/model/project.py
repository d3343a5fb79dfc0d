"""Everything that the analyst has open. An edit gives a new project, so undoing it is going back to the old."""

from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

from app.model.result import Result
from app.model.scene import Scene


class Identified(Protocol):
    @property
    def id(self) -> str: ...


Item = TypeVar("Item", bound=Identified)


def _find(items: tuple[Item, ...], wanted: str | None) -> Item | None:
    return next((item for item in items if item.id == wanted), None)


def _put(items: tuple[Item, ...], new: Item) -> tuple[Item, ...]:
    if _find(items, new.id) is None:
        return (*items, new)
    return tuple(new if item.id == new.id else item for item in items)


@dataclass(frozen=True, eq=False)
class Project:
    scenes: tuple[Scene, ...] = ()
    results: tuple[Result, ...] = ()

    def scene(self, scene_id: str | None) -> Scene | None:
        return _find(self.scenes, scene_id)

    def result(self, result_id: str | None) -> Result | None:
        return _find(self.results, result_id)

    def results_of(self, scene_id: str | None) -> tuple[Result, ...]:
        return tuple(result for result in self.results if result.scene_id == scene_id)

    def with_scene(self, scene: Scene) -> "Project":
        """Adds it, or replaces the one with its id."""
        return replace(self, scenes=_put(self.scenes, scene))

    def with_result(self, result: Result) -> "Project":
        return replace(self, results=_put(self.results, result))

    def without(self, item_id: str) -> "Project":
        """Removes a result, or a scene with all that belongs to it."""
        return replace(
            self,
            scenes=tuple(scene for scene in self.scenes if scene.id != item_id),
            results=tuple(result for result in self.results if item_id not in (result.id, result.scene_id)),
        )
