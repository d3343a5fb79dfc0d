import json

import h5py
import numpy as np
import pytest

from app.formats.cubes.opening import open_scene
from app.formats.projects.reader import open_project
from app.formats.projects.writer import save_project
from app.model.project import Project
from tests.app.formats.cubes.sensors.test_products import CUBE, WAVELENGTHS, write_enmap, write_tiff
from tests.support.projects import rewritten

CLOUD, CIRRUS = np.eye(6, 9, dtype="u1"), np.eye(6, 9, 2, dtype="u1")
CLOUDY = np.broadcast_to((CLOUD | CIRRUS)[..., None] > 0, CUBE.shape)
DEFECTS = np.zeros(CUBE.shape, "u1")
DEFECTS[5, 0, 3] = DEFECTS[1:, :, 7] = 1


def emit(folder):
    path = folder / "EMIT_L2A_RFL_001_20240101T101010_2400101_003.nc"
    with h5py.File(path, "w") as file:
        file["reflectance"], file["sensor_band_parameters/wavelengths"] = CUBE, WAVELENGTHS
    with h5py.File(str(path).replace("_RFL_", "_MASK_"), "w") as file:
        file["mask"] = np.dstack([np.full((6, 9), 0.3), CIRRUS, CLOUD, np.ones((6, 9))])
        file["sensor_band_parameters/mask_bands"] = ["AOD550", "Cirrus flag", "Cloud flag", "Aggregate Flag"]
    return path, CLOUDY


def enmap(folder):
    write_enmap(folder, np.round(CUBE * 1e4).astype("int16"))
    for name, layer in (
        ("QUALITY_CLOUD", CLOUD),
        ("QUALITY_CIRRUS", 3 * CIRRUS),
        ("QUALITY_SNOW", 1 + 0 * CLOUD),
        ("PIXELMASK", DEFECTS),
    ):
        write_tiff(folder / f"ENMAP01-L2A-QL_{name}.TIF", np.atleast_3d(layer))
    return folder / "ENMAP01-L2A-METADATA.XML", CLOUDY


def tanager(folder):
    with h5py.File(folder / "tanager.h5", "w") as file:
        fields = file.create_group("HDFEOS/SWATHS/HYP/Data Fields")
        fields["surface_reflectance"] = CUBE.transpose(2, 0, 1)
        fields["beta_cloud_mask"], fields["beta_cirrus_mask"] = CLOUD, CIRRUS
    return folder / "tanager.h5", CLOUDY


def prisma(folder):
    with h5py.File(folder / "PRS.he5", "w") as file:
        fields = file.create_group("HDFEOS/SWATHS/PRS_L1_HCO/Data Fields")
        fields["Cloud_Mask"] = CLOUD | CIRRUS
        for name, bands in (("Vnir", np.s_[5::-1]), ("Swir", np.s_[:5:-1])):
            fields[f"{name.upper()}_Cube"] = (1e4 * CUBE[:, :, bands]).astype("u2").transpose(0, 2, 1)
            fields[f"{name.upper()}_PIXEL_SAT_ERR_MATRIX"] = DEFECTS[:, :, bands].transpose(0, 2, 1)
            file.attrs.update({f"List_Cw_{name}": WAVELENGTHS[bands], f"List_Fwhm_{name}": [10] * 6})
            file.attrs.update({f"ScaleFactor_{name}": 1e4, f"Offset_{name}": 0})
    return folder / "PRS.he5", CLOUDY | (DEFECTS > 0)


@pytest.mark.parametrize("product", [emit, enmap, tanager, prisma])
def test_a_products_masks_apply_unless_switched_off(endmix, tmp_path, product):
    path, flagged = product(tmp_path)
    scene = open_scene(str(path))
    np.testing.assert_allclose(scene.read(), np.where(flagged, np.nan, CUBE), atol=2e-4)
    assert scene.bad_bands == ({7} if product is prisma else set())
    assert "own masks leave out" in " ".join(endmix.info(path)["notices"])
    facts = endmix.info(path, "--product-masks", "off", "--pixel", "1,1")
    np.testing.assert_allclose(facts["pixel"], CUBE[1, 1], atol=2e-4)
    assert (facts["bad_bands"], facts["masked_pixels"]) == ([], 0)


def test_stored_projects_and_recipes_keep_what_they_had(endmix, tmp_path):
    path, _ = emit(tmp_path)
    assert endmix.run("nfindr", path, tmp_path / "new", count=3)["pixels"] == 42
    (tmp_path / "old.json").write_text(
        json.dumps({"format": "endmix-recipe", "version": 1, "steps": [{"tool": "nfindr", "parameters": {"count": 3}}]})
    )
    for name, recipe, pixels in (("a", "new/recipe.json", 42), ("b", "old.json", 54), ("c", "b/recipe.json", 54)):
        assert endmix.run("nfindr", path, tmp_path / name, "--recipe", tmp_path / recipe)["pixels"] == pixels
    save_project(project := tmp_path / "work.endmix", Project((open_scene(str(path)),)), {})
    assert np.isnan(open_project(str(project))[0].scenes[0].read()).any()
    rewritten(project, lambda document, _: document.update(version=1))
    assert np.array_equal(open_project(str(project))[0].scenes[0].read(), CUBE)
