import numpy as np

from app.formats.cubes.opening import open_scene


def test_three_bands_are_exported_uncorrelated_and_in_place(endmix, small_cube, tmp_path):
    report = endmix.run("decorrelate", small_cube, tmp_path / "out", rgb="2300, 1500, 600")
    picture = open_scene(str(tmp_path / "out/decorrelated.hdr"))
    assert (report["bands"], picture.pixel_area_m2) == ([39, 23, 5], open_scene(str(small_cube)).pixel_area_m2)
    np.testing.assert_allclose(np.corrcoef(picture.read().reshape(-1, 3).T), np.eye(3), atol=1e-3)
    assert "three different bands" in endmix.refusal(
        "run", "decorrelate", small_cube, "--set=rgb=600,600,900", "--out", tmp_path / "no"
    )
