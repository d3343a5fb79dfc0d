"""Cloud does not become ground because the mask that flags it is damaged."""

from pathlib import Path

import h5py
import numpy as np
import pytest

from algorithms.errors import InputError
from app.formats.cubes.opening import open_scene
from app.formats.projects.reader import open_project
from app.formats.projects.writer import save_project
from app.model.notice import doubts_in
from app.model.project import Project
from tests.app.formats.cubes.sensors.test_quality import emit
from tests.support.batches import summary
from tests.support.product_files import CUBE, write_landsat, write_raster
from tests.support.scenes import run_tool

DAMAGE = {
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:200]),
    "empty": lambda path: path.write_bytes(b""),
    "of another size": lambda path: write_raster(path, np.zeros((12, 18), "u2")),
}


def damaged_landsat(folder, damage="cut short"):
    folder.mkdir(exist_ok=True)
    DAMAGE[damage](Path(f"{write_landsat(folder)}_QA_PIXEL.TIF"))
    return folder


@pytest.mark.parametrize("damage", DAMAGE)
def test_the_command_refuses_until_the_masks_are_switched_off(endmix, tmp_path, damage):
    product = damaged_landsat(tmp_path, damage)
    assert "--product-masks off" in endmix.refusal("info", product)
    found = endmix.info(product, "--product-masks", "off", "--pixel", "1,1")
    assert found["pixel"] == pytest.approx(CUBE[1, 1, :7], abs=1e-4)
    assert not found["doubts"]


def test_a_mask_with_no_known_flag_is_refused(endmix, tmp_path):
    emit(tmp_path)
    with h5py.File(next(tmp_path.glob("*MASK*")), "r+") as file:
        del file["sensor_band_parameters/mask_bands"]
        file["sensor_band_parameters/mask_bands"] = ["a", "b", "c", "d"]
    assert "--product-masks off" in endmix.refusal("info", next(tmp_path.glob("*RFL*")))


def test_no_tool_runs_on_it_however_it_was_opened(tmp_path):
    with pytest.raises(InputError, match="own masks cannot be read"):
        run_tool("pca", open_scene(str(damaged_landsat(tmp_path))), components=2)


def test_a_batch_fails_only_that_product_and_a_recipe_keeps_the_answer(endmix, tmp_path):
    (whole := tmp_path / "whole").mkdir()
    write_landsat(whole)
    damaged = damaged_landsat(tmp_path / "damaged")
    endmix("run", "ndvi", whole, damaged, "--out", tmp_path / "all", status=2)
    assert [row["status"] for row in summary(tmp_path / "all")] == ["done", "failed"]
    endmix.run("ndvi", damaged, tmp_path / "first", "--product-masks", "off")
    endmix("run", damaged, "--recipe", tmp_path / "first/recipe.json", "--out", tmp_path / "again")


def test_a_project_still_opens_after_its_mask_is_damaged(tmp_path):
    start = write_landsat(tmp_path)
    save_project(tmp_path / "a.endmix", Project().with_scene(open_scene(f"{start}_MTL.txt")), {})
    DAMAGE["empty"](Path(f"{start}_QA_PIXEL.TIF"))
    (scene,) = open_project(tmp_path / "a.endmix")[0].scenes
    assert "own masks cannot be read" in doubts_in(scene.notices)[0]
