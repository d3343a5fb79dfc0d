import json

import numpy as np
import pytest
import shapely

from algorithms.scoring import match_endmembers
from tests.support.scenes import made_up_spectra, mixed_cube, read_raster


@pytest.mark.parametrize(
    ("flag", "file"), [("--roi", "top.geojson"), ("--roi", "top.npy"), ("--exclude", "bottom.npy")]
)
def test_a_tool_learns_inside_rois_and_maps_everywhere(endmix, tmp_path, flag, file):
    cube, spectra, _ = mixed_cube((36, 30))
    cube[24:] = made_up_spectra(1, 40, np.random.default_rng(9)) + np.random.default_rng(0).normal(
        0, 0.002, (12, 30, 40)
    )
    top = np.indices((36, 30))[0] < 24
    for name, values in (("cube", cube), ("top", top), ("bottom", ~top)):
        np.save(tmp_path / f"{name}.npy", values)
    (tmp_path / "top.geojson").write_text(json.dumps(shapely.box(0, 0, 30, 24).__geo_interface__))
    report = endmix.run("spice", tmp_path / "cube.npy", tmp_path / "out", flag, tmp_path / file, start_count=6)
    found = np.genfromtxt(tmp_path / "out/endmembers.csv", delimiter=",", skip_header=1).T[1:]
    planes = read_raster(tmp_path / "out/fractions.img")
    assert report["count"] == 3
    assert match_endmembers(found, spectra).angle < 0.01
    assert np.isfinite(planes).all()
    assert report["unassigned"] == pytest.approx(1 / 3, abs=0.01), "the rest is like none of them"
    if flag == "--roi":
        _, pixels, _, *shares = (tmp_path / "out/rois.csv").read_text().splitlines()[1].split(",")
        assert int(pixels) == 720
        np.testing.assert_allclose(np.array(shares[:4], float), [*planes[top].mean(axis=0), 0], atol=1e-5)
