import zipfile

import numpy as np
import pytest

from app.formats.projects.writer import save_project
from app.model.project import Project
from tests.app.commands.mapped_cube import CUBE, WAVELENGTHS
from tests.support.projects import rewritten
from tests.support.scenes import HOSTILE_NAME


def test_info(endmix, cube):
    facts = endmix.info(cube, "--pixel", "3,7")
    assert [facts[key] for key in ("rows", "cols", "bands", "bad_bands", "crs")] == [24, 30, 40, [5], "EPSG:32611"]
    assert facts["wavelengths_nm"] == WAVELENGTHS.tolist()
    assert facts["transform"][0] == 395784.5
    np.testing.assert_allclose(facts["pixel"], CUBE[3, 7], rtol=1e-6)
    assert endmix.info(cube, "--pixel", "0,1")["pixel"] == [None] * 40
    assert "wavelengths nm: 400 to 2350" in endmix("info", cube)


def test_a_project_is_described(endmix, saved):
    facts = endmix.info(saved)
    (scene,), (result,) = facts["scenes"], facts["results"]
    assert [scene[key] for key in ("name", "rows", "cols", "bands", "bad_bands")] == ["cube.hdr", 9, 14, 12, [3]]
    assert scene["file"] == str(saved.with_name("cube.hdr"))
    assert facts["rois"] == [{"name": "field é", "scene": "cube.hdr", "pixels": 106}]
    assert facts["pins"] == [{"name": "Pin 2, 3", "scene": "cube.hdr"}]
    assert (result["tool"], result["names"]) == ("spice", [HOSTILE_NAME, "Material 2", "Material 3"])
    lines = endmix("info", saved).splitlines()
    assert {"roi: field é, 106 pixels of cube.hdr", f"  material: {HOSTILE_NAME}"} < set(lines)


def test_results_without_materials_and_scenes_without_files(endmix, saved):
    facts = endmix.info(saved.with_name("methods.endmix").rename(saved.with_name("METHODS.ENDMIX")))
    counts = {result["tool"]: len(result["names"]) for result in facts["results"]}
    assert counts == {"bspice": 3, "pce": 3, "unmix": 3, "detect": 0, "rx": 0, "crisp": 0}
    assert (facts["scenes"][1]["file"], facts["scenes"][1]["name"]) == (None, facts["results"][-1]["scene"])


def test_an_empty_project(endmix, tmp_path):
    save_project(tmp_path / "new.endmix", Project(), {})
    assert endmix.info(tmp_path / "new.endmix") == {"scenes": [], "rois": [], "pins": [], "results": []}
    assert "empty" in endmix("info", tmp_path / "new.endmix")


def test_a_project_with_any_array_cut_short_is_refused(endmix, saved):
    whole = saved.read_bytes()
    with zipfile.ZipFile(saved) as archive:
        arrays = [name for name in archive.namelist() if name.endswith(".npy")]
    assert len(arrays) > 5
    for name in arrays:
        saved.write_bytes(whole)
        rewritten(saved, lambda _, entries, name=name: entries.update({name: entries[name][:-1]}))
        assert "damaged" in endmix.refusal("info", saved, "--json"), name


def test_a_project_whose_cube_is_gone_is_refused(endmix, saved):
    rewritten(saved, lambda document, _: document["scenes"][0].update(absolute_path=str(saved.with_name("cube.hdr"))))
    saved.with_name("cube.hdr").unlink()
    assert "cube.hdr is no longer at" in endmix.refusal("info", saved)


@pytest.mark.parametrize("option", ["--pixel=0,0", "--crop=0-3,0-3", "--bad-bands=1", "--variable=Y"])
def test_a_cubes_options_are_refused_for_a_project(endmix, saved, option):
    assert f"{option.partition('=')[0]} applies to a cube" in endmix.refusal("info", saved, option)


def test_a_project_is_not_read_as_the_data_of_the_header_beside_it(endmix, saved, tmp_path):
    project = saved.rename(saved.with_name("cube.endmix"))
    assert "is an Endmix project" in endmix.refusal("run", "pca", project, "--out", tmp_path / "out")
