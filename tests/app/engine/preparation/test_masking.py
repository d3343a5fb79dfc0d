import json

import numpy as np
import pytest

from algorithms.errors import InputError
from app.engine.preparation.typed_overrides import TypedOverrides
from app.formats.cubes.opening import open_scene
from tests.support.captures import NM, objects_on
from tests.support.real_data import real
from tests.support.scenes import envi_list, mixed_cube, planes_in, run_tool, scene_of, write_envi

CUBE, SPECTRA, FRACTIONS = mixed_cube()
INSIDE = np.zeros((24, 30), bool)
INSIDE[4:16, 10:25] = True


@pytest.mark.parametrize("kind", ["raster", "vector", "out", "cropped"])
def test_masked_pixels_are_no_data_and_leave_the_shares(endmix, tmp_path, kind):
    np.savetxt(tmp_path / "spectra.csv", np.c_[np.arange(40) + 1, SPECTRA.T], delimiter=",")
    ring = [[10, 4], [25, 4], [25, 16], [10, 16], [10, 4]]
    (tmp_path / "mask.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    raster = write_envi(tmp_path, 7 * ((kind == "out") != INSIDE)[..., None], dtype="<u1", name="mask")
    options = ["--mask-out" if kind == "out" else "--mask", tmp_path / "mask.geojson" if kind == "vector" else raster]
    options += ["--crop", "2-23,0-29"] * (kind == "cropped")
    report = endmix.run(
        "unmix",
        write_envi(tmp_path, CUBE),
        tmp_path / "out",
        *options,
        endmembers=tmp_path / "spectra.csv",
        unmixing="fcls",
    )
    assert np.array_equal(
        np.isfinite(planes_in(tmp_path / "out", "fractions")[..., 0]), INSIDE[2 * (kind == "cropped") :]
    )
    np.testing.assert_allclose(report["shares"], FRACTIONS[INSIDE].mean(axis=0), atol=0.003)
    assert report["pixels"] == INSIDE.sum()


def test_conditions_add_to_a_recipes_masks_and_an_roi_counts_what_is_left(endmix, tmp_path):
    cube, first, second = write_envi(tmp_path, CUBE), *(CUBE[..., band] > CUBE[..., band].mean() for band in (0, 20))
    roi = write_envi(tmp_path, INSIDE[..., None], dtype="<u1", name="roi")
    endmix.run("pca", cube, tmp_path / "a", "--keep-where", f"B1 > {CUBE[..., 0].mean()}", "--roi", roi)
    endmix.run(
        "pca",
        cube,
        tmp_path / "b",
        "--recipe",
        tmp_path / "a/recipe.json",
        "--keep-where",
        f"B21 > {CUBE[..., 20].mean()}",
    )
    assert f"roi,{np.sum(INSIDE & first & second)}," in (tmp_path / "b/rois.csv").read_text()


def test_masks_that_cannot_be_meant_are_refused(endmix, tmp_path):
    cube, small = write_envi(tmp_path, CUBE), write_envi(tmp_path, np.ones((5, 6, 1)), name="small")
    assert "5 × 6 pixels and the scene is 24 × 30" in endmix.refusal("info", cube, "--mask", small)
    assert "every pixel" in endmix.refusal("info", cube, "--keep-where", "B1 > 9")
    assert "is no condition" in endmix.refusal("info", cube, "--keep-where", "B1 + 9")


@pytest.mark.parametrize("tray", [0.02, 0.3, 0.9])
def test_the_background_goes_and_a_faint_object_stays(tray):
    cube, shares = objects_on(tray)
    light = np.linspace(0.8, 1.1, cube.shape[1])[:, None]
    scene = scene_of(cube * light + np.random.default_rng(0).normal(0, 0.003, cube.shape), wavelengths_nm=NM)
    kept = TypedOverrides(remove_background=True).applied_to(scene).kept
    assert kept[shares > 0.9].mean() > 0.98
    assert not kept[shares < 0.2].any()


def test_a_landscape_has_no_background():
    with pytest.raises(InputError, match="No background was found"):
        TypedOverrides(remove_background=True).applied_to(open_scene("demo:terrain"))


@pytest.mark.long
def test_the_corn_kernels_shares_are_its_own():
    scene = open_scene(str(real("formats/envi/corn-kernel-hyperspectral.hdr")))
    masked, brightness = TypedOverrides(remove_background=True).applied_to(scene), scene.read().mean(axis=2)
    assert masked.kept[brightness > 0.65 * brightness.max()].all()
    assert not masked.kept[brightness < 0.3 * brightness.max()].any()
    result = run_tool("spice", masked, starts=1)
    assert result.figures["pixels"] == masked.kept.sum()
    assert np.nanmean(result.endmembers.spectra, axis=1).min() > 0.3 * brightness.max()


def test_offset_band_range_and_poor_bands(endmix, tmp_path):
    axis, noisy = np.linspace(450, 2400, 40), CUBE.copy()
    noisy[..., [0, 38]] += np.random.default_rng(0).normal(0, 0.2, (24, 30, 2))
    cube = write_envi(tmp_path, noisy, extra="wavelength units = nm\n" + envi_list("wavelength", axis))
    pixel = endmix.info(cube, "--scale", "2", "--offset", "-1/10", "--pixel", "3,4")["pixel"]
    np.testing.assert_allclose(pixel, 2 * noisy[3, 4] - 0.1, atol=1e-6)
    assert endmix.info(cube, "--bad-bands", "auto")["bad_bands"] == [0, 18, 19, 27, 28, 29, 30, 38]
    assert endmix.info(cube, "--band-range", "500-1000,1100-2350")["bad_bands"] == [0, 12, 39]
    assert "fewer than two good bands" in endmix.refusal("info", cube, "--band-range", "2-2.4")
    assert "odd number" in endmix.refusal("info", cube, "--smooth", "6")


def test_smoothed_noise_is_not_counted_as_materials():
    scene = TypedOverrides(smooth="9").applied_to(scene_of(mixed_cube(snr_db=30)[0]))
    assert len(run_tool("spice", scene, starts=1).endmembers) == 3
