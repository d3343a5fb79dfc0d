"""The samples, opened as `demo:name`: scenes, and the spectra and ROIs that go with them."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, Literal

from algorithms.errors import InputError
from app.formats.demos.recipes import recipes
from app.model.scene import Scene, Source

PREFIX = "demo:"
DEFAULT_DEMO = "demo:terrain"
Kind = Literal["scene", "spectra", "rois"]


def demo_titles(kind: Kind = "scene") -> dict[str, str]:
    return {PREFIX + name: each["title"] for name, each in recipes().items() if each.get("kind", "scene") == kind}


def demo_inputs(scene: Scene) -> dict[str, str]:
    """The samples that go with a scene, by the name of the input that takes each."""
    recipe = _recipe_at(scene.source.location)
    return {name: PREFIX + other for name, other in recipe.get("inputs", {}).items()}


def demo_title(location: str) -> str:
    return str(_recipe_at(location).get("title", location))


def open_demo(location: str, kind: Kind = "scene") -> Any:
    """A `Scene`, `Spectra`, or ROIs as a list of `Feature`."""
    if location not in demo_titles(kind):
        raise InputError(f"There is no sample '{location}' here. Choose from {', '.join(demo_titles(kind))}.")
    recipe = _recipe_at(location)
    module, _, name = recipe["builder"].partition(".")
    build: Callable[[dict[str, Any], Source], Any] = getattr(import_module(f"{__name__}.{module}"), name)
    return build(recipe, Source(location))


def _recipe_at(location: str) -> dict[str, Any]:
    return recipes().get(location.removeprefix(PREFIX), {}) if location.startswith(PREFIX) else {}
