"""Lists the samples, and opens them as `demo:name`."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, Literal

from algorithms.errors import InputError
from app.demos.definitions import definitions
from app.model.scene import Scene, Source

DEMO_PREFIX = "demo:"
DEFAULT_DEMO = "demo:terrain"
Kind = Literal["scene", "spectra", "rois"]


def demo_titles(kind: Kind = "scene") -> dict[str, str]:
    return {
        DEMO_PREFIX + name: each["title"] for name, each in definitions().items() if each.get("kind", "scene") == kind
    }


def demo_inputs(scene: Scene) -> dict[str, str]:
    """The samples that go with a scene, by the name of the input that takes each."""
    definition = _definition_at(scene.source.location)
    return {name: DEMO_PREFIX + other for name, other in definition.get("inputs", {}).items()}


def demo_title(location: str) -> str:
    return str(_definition_at(location).get("title", location))


def is_simulated(scene: Scene) -> bool:
    return is_simulated_at(scene.source.location)


def is_simulated_at(location: str) -> bool:
    definition = _definition_at(location)
    return bool(definition) and not definition.get("measured")


def open_demo(location: str, kind: Kind = "scene") -> Any:
    """A `Scene`, `Spectra`, or ROIs as a list of `Feature`."""
    if location not in demo_titles(kind):
        raise InputError(f"There is no sample '{location}' here. Choose from {', '.join(demo_titles(kind))}.")
    definition = _definition_at(location)
    module, _, name = definition["builder"].partition(".")
    build: Callable[[dict[str, Any], Source], Any] = getattr(import_module(f"{__package__}.{module}"), name)
    return build(definition, Source(location))


def _definition_at(location: str) -> dict[str, Any]:
    return definitions().get(location.removeprefix(DEMO_PREFIX), {}) if location.startswith(DEMO_PREFIX) else {}
