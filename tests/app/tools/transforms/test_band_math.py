import numpy as np
import pytest

from algorithms.errors import InputError
from app.model.notice import doubts_in
from app.tools.transforms.indices_tool import PRESETS
from tests.support.scenes import envi_list, mixed_cube, planes_in, run_tool, scene_of, write_envi

NM = np.arange(400.0, 2400, 10)
CUBE = mixed_cube((5, 6), bands=200)[0]
SCENE = scene_of(CUBE, wavelengths_nm=NM)


def test_an_index_is_written_and_a_condition_serves_as_a_mask(endmix, tmp_path):
    cube = write_envi(tmp_path, CUBE, extra=envi_list("wavelength", NM))
    endmix.run("band-math", cube, tmp_path / "a", expression="(R852 - B28) / (R850 + R670)")
    index = (CUBE[..., 45] - CUBE[..., 27]) / (CUBE[..., 45] + CUBE[..., 27])
    np.testing.assert_allclose(planes_in(tmp_path / "a", "index")[..., 0], index, atol=1e-6)
    endmix.run("band-math", cube, tmp_path / "b", expression=f"R850 > {np.median(CUBE[..., 45])}")
    assert endmix.info(cube, "--mask", tmp_path / "b" / "index.hdr")["masked_pixels"] == 15


def test_every_preset_is_the_same_on_either_scale():
    for preset in PRESETS:
        scenes = (SCENE, scene_of(1e4 * CUBE, wavelengths_nm=NM))
        np.testing.assert_allclose(
            *(run_tool("band-math", each, preset=preset).planes[0].data for each in scenes), atol=1e-5
        )


def test_bands_that_are_missing_or_the_same_are_named():
    for expression, cause in (
        ("B1 + R3000", "no good band near 3000.*▶R3000"),
        ("B201", "B1 to B200"),
        ("B1/0", "no value"),
    ):
        with pytest.raises(InputError, match=cause):
            run_tool("band-math", SCENE, expression=expression)
    assert "same band" in doubts_in(run_tool("band-math", SCENE, expression="R850 - R852").notices)[0]
