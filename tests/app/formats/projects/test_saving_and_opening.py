import shutil
import subprocess
import sys

import numpy as np
import pytest

from algorithms import InputError, unmix
from app.engine.runs.recipe_replaying import replay
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.formats.projects import reader
from app.formats.projects.reader import MissingCubeError, open_project
from app.formats.projects.writer import save_project
from app.model.project import Project
from tests.support.projects import full_project, plain, rewritten
from tests.support.real_data import ROOT
from tests.support.scenes import HOSTILE_NAME, block_means, envi_list, mixed_cube, run_tool, write_envi


def test_everything_comes_back(tmp_path):
    project = full_project(tmp_path)
    save_project(tmp_path / "deep/er/a.endmix", project, {"zoom": [1, 2]})
    reopened, view = open_project(str(tmp_path / "deep/er/a.endmix"))
    assert plain(reopened) == plain(project)
    assert view == {"zoom": [1, 2]}


def test_the_version_1_fixture_of_every_optional_field_opens_whole(saved):
    project, _ = open_project(str(saved.with_name("methods.endmix")))
    results = {result.origin.tool: result for result in project.results}
    assert list(results) == ["bspice", "pce", "unmix", "detect", "rx", "crisp"]
    assert len(results["bspice"].endmembers.kept_bands) == 7
    assert all(member.region and member.spread.shape == (12,) for member in results["pce"].endmembers)
    assert results["unmix"].endmembers.shadow_ratio[0] > results["unmix"].endmembers.shadow_ratio[-1] > 0
    assert results["detect"].part("score").threshold > 0
    assert results["detect"].part("score").low_is_best
    assert results["rx"].tables[0].places[0][:2] == results["rx"].tables[0].rows[0][1:3]
    cube, sharpened = project.scenes
    assert [each.name for each in results["crisp"].companions] == ["Coarse", "Modelled"]
    assert (sharpened.bad_bands, sharpened.source.made_by.step.tool) == ({3}, "crisp")
    np.testing.assert_allclose(block_means(sharpened.read(), 2), cube.read(), atol=1e-4)
    again = complete(replay(results["unmix"].origin.step, cube)).result
    np.testing.assert_allclose(again.planes[0].data, results["unmix"].planes[0].data, atol=1e-5)


def test_the_version_1_fixture_opens_whole(saved):
    project, view = open_project(str(saved))
    (scene,), (result,), (roi,), (pin,) = project.scenes, project.results, project.rois, project.pins
    assert (scene.cube.shape, scene.bad_bands) == ((9, 14, 12), {3})
    assert (roi.name, roi.colour, roi.visible, roi.pixel_count) == ("field é", "#e8384f", False, 106)
    assert result.endmembers.names == (HOSTILE_NAME, "Material 2", "Material 3")
    assert (result.origin.tool, result.origin.parameters["seed"], result.origin.learned_from) == (
        "spice",
        7,
        "inside field é",
    )
    assert sorted(result.path.sets) == [2, 3, 4]
    assert view["focus"] == [scene.id, result.id, "fractions"]
    np.testing.assert_array_equal(pin.spectrum, scene.spectrum(2, 3))
    expected = unmix(scene.read(bands=scene.good_bands), result.endmembers.spectra[:, scene.good_bands]).fractions
    np.testing.assert_allclose(result.planes[0].data.transpose(1, 2, 0), expected, atol=1e-6)


def test_a_moved_cube_can_be_located_but_not_swapped_for_another(saved, tmp_path):
    rewritten(saved, lambda document, _: document["scenes"][0].update(absolute_path=str(tmp_path / "gone.hdr")))
    for name in ("cube.hdr", "cube.img"):
        shutil.move(saved.parent / name, tmp_path / name)
    with pytest.raises(MissingCubeError, match="no longer at") as missing:
        open_project(str(saved))
    moved = {missing.value.scene_id: str(tmp_path / "cube.hdr")}
    assert open_project(str(saved), moved)[0].results
    (tmp_path / "cube.img").write_bytes((tmp_path / "cube.img").read_bytes()[::-1])
    with pytest.raises(MissingCubeError, match="its values differ"):
        open_project(str(saved), moved)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda document, _: document.update(version=4, scenes="anything"), "newer Endmix"),
        (lambda document, _: document.pop("results"), "damaged.*results"),
        (lambda document, _: document["rois"][0].update(scene="nowhere"), "damaged"),
        (lambda document, _: document["results"][0]["planes"][0].update(key="../x"), "damaged"),
        (lambda _, entries: entries.pop("arrays/0.npy"), "damaged"),
        (
            lambda _, entries: entries.update({"arrays/0.npy": entries["arrays/0.npy"].replace(b"<f8", b"|O8")}),
            "damaged",
        ),
    ],
)
def test_a_newer_or_damaged_file_is_explained_and_left_alone(saved, change, cause):
    before = rewritten(saved, change).read_bytes()
    with pytest.raises(InputError, match=cause):
        open_project(str(saved))
    assert saved.read_bytes() == before


@pytest.mark.parametrize("seed", range(40))
def test_any_corruption_gives_our_own_error_or_the_same_project(saved, seed):
    random, raw, expected = (
        np.random.default_rng(seed),
        bytearray(saved.read_bytes()),
        plain(open_project(str(saved))[0]),
    )
    at = random.integers(len(raw) - 900 if seed % 2 else 0, len(raw))  # the zip's directory is at the end
    raw[at] ^= 1 << random.integers(8)
    saved.write_bytes(raw[: at if seed % 10 == 0 else None])
    try:
        assert plain(open_project(str(saved))[0]) == expected
    except InputError as error:
        assert "survey.endmix" in str(error)


def test_a_project_beyond_the_limit_is_refused_unread(saved, monkeypatch):
    monkeypatch.setattr(reader, "LARGEST_UNPACKED", 1000)
    with pytest.raises(InputError, match="would unpack to"):
        open_project(str(saved))


def test_being_killed_in_mid_save_leaves_the_old_file_whole(saved):
    script = """
import sys, time, numpy
from app.formats.projects.reader import open_project
from app.formats.projects.writer import save_project
from pathlib import Path
write = numpy.lib.format.write_array_header_1_0
def write_and_hang(file, *arguments, **options):
    write(file, *arguments, **options)
    print("writing", flush=True)
    time.sleep(60)
numpy.lib.format.write_array_header_1_0 = write_and_hang
save_project(Path(sys.argv[1]), *open_project(sys.argv[1]))
"""
    before = saved.read_bytes()
    with subprocess.Popen([sys.executable, "-c", script, saved], cwd=ROOT, stdout=subprocess.PIPE, text=True) as saving:
        assert saving.stdout.readline() == "writing\n"
        saving.kill()
    assert saved.read_bytes() == before


def project_on(header):
    scene = open_scene(str(header))
    return Project((scene,), (run_tool("vca", scene, count=3),))


@pytest.mark.parametrize("change", ["values", "one value", "wavelengths", "scale", "no-data value"])
def test_a_changed_cube_is_noticed_and_may_be_accepted_with_a_doubt(tmp_path, change):
    cube, path = mixed_cube()[0].astype(np.float32), tmp_path / "a.endmix"
    save_project(path, project_on(write_envi(tmp_path, cube, extra=envi_list("wavelength", range(400, 800, 10)))), {})
    cube[slice(1, 5) if change == "values" else (3, 7, 9) if change == "one value" else slice(0)] = 0
    extra = envi_list("wavelength", np.arange(400, 800, 10) + 5 * (change == "wavelengths"))
    extra += {"scale": "reflectance scale factor = 10\n", "no-data value": "data ignore value = -1\n"}.get(change, "")
    write_envi(tmp_path, cube, extra=extra)
    with pytest.raises(MissingCubeError, match=f"its {change.removeprefix('one ')}.* differ") as changed:
        open_project(str(path))
    (result,) = open_project(str(path), accepted=[changed.value.scene_id])[0].results
    assert result.notices[0].is_doubt and "has changed" in result.notices[0].text


CUT_SHORT = """
import os, sys, pathlib, threading
from algorithms.errors import InputError
from app.formats.cubes.opening import open_scene
from app.formats.projects.writer import save_project
from app.model.project import Project
scene = open_scene(sys.argv[1])
view = scene.read()
os.truncate(scene.source.files[-1] if sys.argv[1].endswith("npy") else sys.argv[1][:-3] + "img", 200)
readers = [threading.Thread(target=view.sum) for _ in range(3)]
[each.start() for each in readers], [each.join() for each in readers]
try:
    scene.read()
except InputError as error:
    print(error)
save_project(pathlib.Path(sys.argv[2]), Project((scene,)), {})
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows lets nobody shorten a mapped file")
@pytest.mark.parametrize("kind", ["envi", "npy"])
@pytest.mark.first_is_enough
def test_a_cube_that_is_cut_short_while_it_is_read_kills_nothing(tmp_path, kind):
    cube, path = mixed_cube()[0].astype(np.float32), tmp_path / "a.endmix"

    def write():
        np.save(tmp_path / "cube.npy", cube)
        return write_envi(tmp_path, cube) if kind == "envi" else tmp_path / "cube.npy"

    ended = subprocess.run([sys.executable, "-c", CUT_SHORT, write(), path], cwd=ROOT, capture_output=True, text=True)
    assert (ended.returncode, "cut short" in ended.stdout) == (0, True), ended.stderr
    with pytest.raises(MissingCubeError, match="truncated"):
        open_project(str(path))
    write()
    assert open_project(str(path))[0].scenes[0].rows == 24


def test_a_cube_in_another_zone_is_noticed(tmp_path):
    cube, path = mixed_cube()[0], tmp_path / "a.endmix"
    placed = "map info = {{UTM, 1, 1, 368000, 5806000, 10, 10, {}, North, WGS-84}}\n".format
    save_project(path, project_on(write_envi(tmp_path, cube, extra=placed(33))), {})
    assert open_project(str(path))[0].results
    write_envi(tmp_path, cube, extra=placed(34))
    with pytest.raises(MissingCubeError, match="place on Earth"):
        open_project(str(path))
