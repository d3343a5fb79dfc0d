"""`endmix info`: what a file holds, as Endmix reads it."""

import json
import re
from argparse import Namespace
from dataclasses import fields
from typing import Any

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.commands.notice_lines import marked, refusal, with_hints
from app.commands.pixel_options import pixel_named
from app.commands.scene_options import open_with_options, scenes_among
from app.engine.preparation.contents import contents_of
from app.engine.preparation.typed_overrides import TypedOverrides
from app.formats.catalog import kind_of
from app.formats.paths import with_part
from app.formats.rois.opening_and_saving import read_rois
from app.formats.spectra.opening import open_spectra
from app.formats.stored_notices import notice_lists, notices_from
from app.model.bands import describe_bands
from app.model.classes import classes_in, field_named, likely_field
from app.model.dates import date_of
from app.model.project import Project
from app.model.scene import EMBEDDED, Scene
from app.model.spectra import Spectra


def main(options: Namespace) -> int:
    kind, as_text = (
        "cube"
        if options.mosaic or (options.variable and options.file.lower().endswith(".mat"))
        else kind_of(options.file),
        _as_text,
    )
    if kind == "rois":
        advice = f"Give it with the cube, as: endmix info CUBE --roi {options.file}"
        raise InputError(f"{options.file} holds ROIs, not a cube or spectra. {advice}")
    for name, applies_to in (("roi", "cube"), ("spectrum", "spectra")):
        if getattr(options, name) and kind != applies_to:
            raise InputError(
                f"--{name} applies to {'a cube' if applies_to == 'cube' else 'a file of spectra'}, "
                f"and {options.file} is not one."
            )
    if kind == "project":
        facts, as_text = _project_facts(_whole_project(options)), _project_as_text
    elif kind == "recipe":
        facts, as_text = _recipe_facts(options.file), _recipe_as_text
    elif kind == "spectra":
        facts = _spectra_facts(
            open_spectra(with_part(options.file, options.variable)), options.spectrum, options.class_field
        )
    else:
        scene = open_with_options(options, scenes_among(options.files) if options.mosaic else [options.file])
        facts = _scene_facts(scene, options.pixel) | _roi_facts(scene, options.roi, options.class_field)
    print(json.dumps(facts) if options.json else as_text(facts))
    return 0


def _whole_project(options: Namespace) -> Project:
    from app.formats.projects.reader import MissingCubeError, open_project  # a cube need not wait for pydantic

    for name in ("pixel", "variable", "axes", "class_field", *(field.name for field in fields(TypedOverrides))):
        if getattr(options, name):
            raise InputError(f"--{name.replace('_', '-')} applies to a cube. A project is described as it was saved.")
    try:
        return open_project(options.file)[0]
    except MissingCubeError as error:
        advice = "Put its own cube beside the project, or locate that from the window."
        raise InputError(f"{refusal(error)} {advice}") from None


def _recipe_facts(location: str) -> dict[str, Any]:
    from app.engine.runs.recipe_inputs import files_to_read  # a cube need not wait for the tools
    from app.formats.recipes import open_recipe

    opened = open_recipe(location)
    files = [
        {
            "name": use.name,
            "purpose": use.purpose,
            "path": use.stated_path,
            "state": "missing" if use.is_missing else "changed" if use.path in opened.changed else "found",
        }
        for use in files_to_read(opened.step)
    ]
    return {"steps": [step.tool for step in opened.step.chain], "files": files}


def _recipe_as_text(facts: dict[str, Any]) -> str:
    reads = [f"reads: {file['path'] or file['name']} ({file['purpose']}; {file['state']})" for file in facts["files"]]
    return "\n".join([f"steps: {', '.join(facts['steps'])}", *(reads or ["reads: only the scene that it is run on"])])


def _project_facts(project: Project) -> dict[str, Any]:
    names = {scene.id: scene.name for scene in project.scenes}
    return {
        "scenes": [
            {"name": scene.name, "file": None if scene.source.location == EMBEDDED else scene.source.location}
            | _scene_facts(scene, None)
            for scene in project.scenes
        ],
        "rois": [{"name": roi.name, "scene": names[roi.scene_id], "pixels": roi.pixel_count} for roi in project.rois],
        "pins": [{"name": pin.name, "scene": names[pin.scene_id]} for pin in project.pins],
        "results": [
            {
                "title": result.title,
                "scene": names[result.scene_id],
                "tool": result.origin.tool,
                "names": list(result.endmembers.names) if result.endmembers else [],
                **notice_lists(with_hints(result.all_notices)),
            }
            for result in project.results
        ],
    }


def _scene_facts(scene: Scene, pixel: str | None) -> dict[str, Any]:
    placed = scene.georeference
    facts = {
        "rows": scene.rows,
        "cols": scene.cols,
        "bands": scene.bands,
        "wavelengths_nm": _plain(scene.wavelengths_nm),
        "fwhm_nm": _plain(scene.fwhm_nm),
        "bad_bands": sorted(scene.bad_bands),
        "crs": placed and placed.crs_name,
        "transform": placed and list(placed.transform),
        "gcps": len(scene.control_points.points) if scene.control_points else 0,
        "swath_grid": scene.swath and {"crs": scene.swath.grid.crs_name, "transform": list(scene.swath.grid.transform)},
        "date": date_of(scene) or None,
        "holds": contents_of(scene).quantity,
        "preparation": list(scene.history),
        "masked_pixels": 0 if scene.kept is None else int(np.sum(~scene.kept)),
        **notice_lists(with_hints(scene.notices)),
    }
    if pixel is not None:
        facts["pixel"] = _plain(scene.spectrum(*pixel_named(pixel, scene, "--pixel")))
    return facts


def _roi_facts(scene: Scene, files: list[str], field: str | None) -> dict[str, Any]:
    if field and not files:
        raise InputError("--class-field sorts the features of a file of ROIs. Give one with --roi.")
    found = [read_rois(with_part(file, field), scene) for file in files]
    rois = [{"name": roi.name, "pixels": roi.pixel_count} for each in found for roi in each.rois]
    notices = (*scene.notices, *(notice for each in found for notice in each.notices))
    return {"rois": rois, **notice_lists(with_hints(notices))} if files else {}


def _spectra_facts(spectra: Spectra, which: str | None, field: str | None) -> dict[str, Any]:
    if field and spectra.parts and field_named(field, spectra.attributes):
        spectra = spectra.named_by(field)
    facts = {
        "spectra": len(spectra.names),
        "names": list(spectra.names),
        "bands": spectra.bands,
        "wavelengths_nm": _plain(spectra.wavelengths_nm),
        "fields": list(spectra.attributes),
        **notice_lists(with_hints(spectra.notices)),
    }
    if field := field or likely_field(spectra.attributes) or field_named("class", spectra.attributes):
        facts["classes"] = classes_in(spectra.values_of(field))
    if which is not None:
        if not re.fullmatch(r"[0-9]{1,9}", which.strip()) or int(which) >= len(spectra.names):
            raise InputError(f"--spectrum must be a number from 0 to {len(spectra.names) - 1}, not '{which}'.")
        facts["values"] = _plain(spectra.values[int(which)])
    return facts


def _plain(values: Floats | None) -> list[float | None] | None:
    return None if values is None else [float(value) if np.isfinite(value) else None for value in values]


def _project_as_text(facts: dict[str, Any]) -> str:
    lines = []
    for scene in facts["scenes"]:
        home = scene["file"] or "stored in the project"
        lines.append("scene: {name}, {rows} × {cols} pixels, {bands} bands".format(**scene) + f" ({home})")
        lines += _notice_lines(scene, "  ")
    lines += ["roi: {name}, {pixels} pixels of {scene}".format(**roi) for roi in facts["rois"]]
    lines += ["pin: {name}, from {scene}".format(**pin) for pin in facts["pins"]]
    for result in facts["results"]:
        lines.append("result: {title} ({tool}), on {scene}".format(**result))
        lines += [f"  material: {name}" for name in result["names"]]
        lines += _notice_lines(result, "  ")
    return "\n".join(lines) or "The project is empty."


def _as_text(facts: dict[str, Any]) -> str:
    lines = []
    for key, value in facts.items():
        if key in ("notices", "doubts") or (key == "swath_grid" and not value):
            continue
        if key in ("wavelengths_nm", "fwhm_nm") and value:
            value = f"{min(value):g} to {max(value):g}"
        elif key == "bad_bands" and value:
            value = f"{describe_bands(value)} (counted from 1)"
        elif key == "swath_grid":
            value = value["crs"] or "in an unknown system"
        elif key == "rois":
            value = ", ".join("{name} ({pixels} pixels)".format(**roi) for roi in value)
        elif isinstance(value, list):
            value = ", ".join(f"{item:.10g}" if isinstance(item, float) else str(item) for item in value)
        lines.append(f"{key.replace('_', ' ')}: {'none' if value in (None, '') else value}")
    return "\n".join(lines + _notice_lines(facts))


def _notice_lines(facts: dict[str, Any], indent: str = "") -> list[str]:
    return [f"{indent}notice: {marked(notice)}" for notice in notices_from(facts["notices"], facts["doubts"])]
