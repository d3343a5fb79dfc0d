"""Rewrites the JSON of an earlier recipe or project as today's. What is malformed is left for the reader to refuse."""

from collections.abc import Iterator
from typing import Any

UNMARKED_DOUBTS = (
    "The spectra are not on the scene's scale",
    "The sharp image does not seem to show the cube's ground",
    "which is implausible for land or water",
    "This score seems to be masked already",
    "The search had not settled after",
    "so many mixtures fit each pixel equally well",
    "the sampler tends to find too many regions",
    "It is less flat than leaves are",
    "but its header describes only",
    "are usable. Is the file cut short?",
)
"""How a project that has no `doubts` words those of its notices that are doubts."""
LOW_IS_BEST = {("classify", "score"), ("detect", "score"), ("targets", "infeasibility")}
"""The tools and layers whose low values are the good matches."""
UNEVEN_LIGHT = "The light seems uneven, so this search may have counted shade as a material. Run Find materials again."


def upgrade_recipe(document: dict[str, Any]) -> None:
    """Bring a recipe of version 1 or 2 up to date, in place."""
    if document["version"] >= 3:
        return
    _upgrade_steps(document.get("steps"))
    # Without this key, version 1 is from before products' own masks were applied.
    if document.get("masks_products", document["version"] > 1) is not True:
        for step in _records(document.get("steps")):
            if isinstance(overrides := step.setdefault("overrides", {}), dict):
                overrides.setdefault("product_masks", False)


def upgrade_project(document: dict[str, Any]) -> None:
    """Bring the index of a project up to date, in place."""
    _retitle_searches(list(_records(document.get("results"))))
    if document.setdefault("version", 1) not in (1, 2):
        return
    for scene in _records(document.get("scenes")):
        scene.setdefault("reading", 1)
        if isinstance(embedded := scene.get("embedded"), dict):
            _mark_doubts(embedded)
            if isinstance(made_by := embedded.get("made_by"), list) and made_by:
                _upgrade_steps(made_by[0])
    for result in _records(document.get("results")):
        _mark_doubts(result)
        _store_doubt_of_light(result)
        _upgrade_steps(result.get("recipe"))
        for planes in _records(result.get("planes")):
            planes.setdefault("low_is_best", (str(result.get("tool")), str(planes.get("key"))) in LOW_IS_BEST)


def _retitle_searches(results: list[dict[str, Any]]) -> None:
    """Give the title “Find materials” to automatic searches that were titled SPICE, also where they are inputs."""
    for search in results:
        title, settings = str(search.get("title")), search.get("parameters")
        is_plain = isinstance(settings, dict) and settings.get("search") == "plain"
        if search.get("tool") != "spice" or is_plain or not title.startswith("SPICE"):
            continue
        search["title"] = title.replace("SPICE", "Find materials", 1)
        for inputs in _records([each.get("inputs") for each in results if each.get("scene") == search.get("scene")]):
            for name, source in inputs.items():
                if isinstance(source, str):
                    inputs[name] = ": ".join(search["title"] if each == title else each for each in source.split(": "))


def _upgrade_steps(steps: Any) -> None:
    """State the settings whose defaults have changed since."""
    for step in _records(steps):
        if not isinstance(settings := step.setdefault("parameters", {}), dict):
            continue
        if step.get("tool") == "spice" and step.get("endmembers"):
            settings.setdefault("grow", False)
        if step.get("tool") == "unmix" or (step.get("search") is False and step.get("tool") != "cover"):
            settings.setdefault("unmixing", "fcls")


def _mark_doubts(record: dict[str, Any]) -> None:
    if record.get("doubts") is None and isinstance(notices := record.get("notices", []), list):
        record["doubts"] = [text for text in notices if any(words in str(text) for words in UNMARKED_DOUBTS)]


def _store_doubt_of_light(result: dict[str, Any]) -> None:
    """An earlier search could be misled by light, and its doubt was worked out from a figure."""
    if isinstance(figures := result.get("figures"), dict) and figures.get("light_is_uneven"):
        for key in ("notices", "doubts"):
            if isinstance(texts := result.get(key), list):
                texts.append(UNEVEN_LIGHT)


def _records(listed: Any) -> Iterator[dict[str, Any]]:
    return (each for each in (listed if isinstance(listed, list) else ()) if isinstance(each, dict))
