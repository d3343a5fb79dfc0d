"""A project that holds one of everything, and a way to compare two."""

import dataclasses
import json
import zipfile
import zlib
from collections.abc import Mapping

import numpy as np

from app.engine.catalog import find_tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.learning_area import LearningArea
from app.engine.runs.endmember_edits import relabelled
from app.engine.runs.execution import execute
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.model.overridden_scene import overridden
from app.model.project import Pin, Project
from app.model.roi import Outline, Pixels, Roi
from app.model.scene import Scene, Source
from tests.support.real_data import ROOT
from tests.support.scenes import HOSTILE_NAME, envi_list, mixed_cube, write_envi

VERSION_1 = ROOT / "tests/fixtures/version-1"


def full_project(folder):
    extra = envi_list("wavelength", range(400, 1600, 100)) + "wavelength units = nm\n"
    scene = overridden(
        open_scene(str(write_envi(folder, mixed_cube((9, 14), bands=12)[0], extra=extra))), bad_bands=(3,)
    )
    parts = (
        ("add", Outline("rectangle", np.array([[1.0, 0], [14, 9]]))),
        ("subtract", Outline("ellipse", np.array([[2.0, 2], [6, 5]]))),
        (
            "intersect",
            Outline(
                "polygon", np.array([[-1.0, -1], [30, -1], [-1, 20]]), (np.array([[9.0, 6], [11, 6], [11, 8], [9, 8]]),)
            ),
        ),
        ("add", Pixels(8, 0, np.ones((1, 1), bool))),
    )
    roi = Roi("field é", "#e8384f", scene.id, (9, 14), parts, visible=False)
    tool = find_tool("spice")
    result = complete(
        execute(
            tool, Inputs(scene, learning_area=LearningArea((roi,))), tool.parameters(start_count=4, seed=7, count=3)
        )
    )
    result = relabelled(result, result.endmembers.ids[0], name=HOSTILE_NAME, locked=True)
    return Project(
        (scene,), (result,), (roi,), (Pin("Pin 2, 3", "#00b8d9", scene.id, scene.spectrum(2, 3).astype(float)),)
    )


def plain(value):
    """As nested lists and dictionaries, field by field, so that a field that is not saved shows up."""
    if isinstance(value, Scene):
        facts = (value.id, value.name, value.read(), value.wavelengths_nm, sorted(value.bad_bands), value.overrides)
        return plain([*facts, value.georeference])
    if isinstance(value, Source):
        return value.location
    if dataclasses.is_dataclass(value):
        return {
            field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value) if field.name != "hint"
        }
    if isinstance(value, np.ndarray):
        return (value.shape, value.dtype.str, zlib.crc32(np.where(value == value, value, -7e7).tobytes()))
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return value if value == value else "NaN"


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    document = json.loads(entries["project.json"])
    change(document, entries)
    with zipfile.ZipFile(path, "w") as archive:
        for name, contents in (entries | {"project.json": json.dumps(document)}).items():
            archive.writestr(name, contents)
    return path
