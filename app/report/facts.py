"""A scene and a result, in words."""

from typing import Any

from app.demos.catalog import DEMO_PREFIX, demo_title
from app.engine.catalog import tool_shown_for
from app.engine.preparation.contents import Contents
from app.engine.settings import Setting, settings_of
from app.model.bands import describe_bands
from app.model.result import Result
from app.model.scene import Scene, Source
from app.model.suggestions import NOT_ASKED, listed
from app.report.shareable import file_name_of

Facts = list[tuple[str, str]]


def scene_facts(scene: Scene) -> Facts:
    wavelengths, placed = scene.wavelengths_nm, scene.map_grid
    bad = scene.bad_bands - scene.out_of_range
    facts = [
        (
            "Size",
            f"{scene.rows:,} rows × {scene.cols:,} columns × {scene.bands} bands, stored as {_storage(scene)}",
        ),
        ("Wavelengths", "None" if wavelengths is None else f"{wavelengths.min():g} to {wavelengths.max():g} nm"),
        ("Bad bands", describe_bands(bad).partition(" ")[2] if bad else "None"),
        ("Scaled by", scene.scaling.description if scene.scaling else "Nothing"),
        ("No-data", "None" if scene.no_data is None else f"{scene.no_data:g}"),
    ]
    if placed is None:
        return [
            *facts,
            ("Map position", f"{len(scene.control_points.points)} control points" if scene.control_points else "None"),
        ]
    system = placed.crs_name or "An unknown system"
    name = system.split('"')[1] if '"' in system else system
    return [*facts, ("Map position", f"{name}, with pixels of {placed.pixel_size_text}")]


def _storage(scene: Scene) -> str:
    kind = scene.cube.dtype
    return f"{8 * kind.itemsize}-bit {'decimals' if kind.kind == 'f' else 'whole numbers'}"


def preparation_facts(scene: Scene, contents: Contents) -> Facts:
    history = "; ".join(scene.history) or "nothing"
    return [("Holds", contents.sentence), ("Done to it", history[0].upper() + history[1:])]


def input_names(result: Result) -> Facts:
    tool = tool_shown_for(result.origin)
    labels = {each.name: each.label for each in tool.inputs} if tool else {}
    return [(labels.get(name, name.capitalize()), _title_of(source)) for name, source in result.origin.inputs.items()]


def _title_of(source: Source) -> str:
    return demo_title(source.location) if source.location.startswith(DEMO_PREFIX) else file_name_of(source)


def _settings(result: Result) -> list[tuple[Setting, Any]]:
    """Those that applied."""
    tool, values = tool_shown_for(result.origin), result.origin.parameters
    return [
        (each, values[each.name])
        for each in (settings_of(tool.parameters) if tool else ())
        if each.name in values
        and (not each.needs or values.get(each.needs[0]) == each.needs[1])
        and (each.in_window or values[each.name] != each.default)
    ]


def _setting_text(setting: Setting, value: Any) -> str:
    return setting.choices.get(str(value)) or _text(value) or setting.placeholder


def changed_settings(result: Result) -> Facts:
    """Those that the analyst set, and not those that a run worked out."""
    asked = result.origin.step.parameters if result.origin.step else result.origin.parameters
    return [
        (each.label, _setting_text(each, value))
        for each, value in _settings(result)
        if asked.get(each.name, value) != each.default
    ]


def method_facts(result: Result) -> Facts:
    settings = "; ".join(
        f"{each.label}: {_setting_text(each, value)}" for each, value in _settings(result) if value != ""
    )
    facts = [("Method", result.title), ("Settings", settings or "None")]
    if result.why_unmixed_so:
        facts.append(("Automatic choice", result.why_unmixed_so))
    if result.path:
        facts.append(("Automatic count", f"{result.path.automatic_count}. {result.path.reason}"))
        if finish := result.path.finishes.get(result.count_on_path):
            facts.append(("Spectra taken from", finish.capitalize()))
    if result.band_path and result.endmembers:
        facts.append(
            ("Bands", f"{result.band_path.account_of(len(result.endmembers.kept_bands))} {result.band_path.reason}")
        )
    return facts


def suggestions_of(result: Result) -> list[dict[str, Any]]:
    members, by_id = result.endmembers or (), result.suggestions
    return listed((each.name for each in members), (by_id.get(each.id, NOT_ASKED) for each in members))


def _text(value: Any) -> str:
    return ("No", "Yes")[value] if isinstance(value, bool) else "Auto" if value == "auto" else str(value)


def caution_of(result: Result) -> str:
    tool = tool_shown_for(result.origin)
    return tool.caution if tool else ""
