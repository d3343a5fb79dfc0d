"""Large inputs cost memory in proportion, and those beyond a limit are refused."""

import json

import numpy as np
import pytest

from algorithms.errors import InputError
from algorithms.polygons import rasterise
from app.engine.inputs.learning_area import LearningArea
from app.engine.roi_measures import measure_rois
from app.engine.work import complete
from app.formats.rois.opening_and_saving import open_rois
from app.formats.spectra.envi_library import write_library
from app.model.cube import ArrayCube
from app.model.recipe_contents import KeptRois
from app.model.roi import Outline, Pixels, Roi
from app.model.scene import Scene, Source
from tests.support.memory import at_most
from tests.support.scenes import run_tool


def points_file(folder, count):
    rows = "".join(f"P{at},{at // 50 * 7},{at % 50 * 19}\n" for at in range(count))
    (folder / "points.csv").write_text("name,row,col\n" + rows)
    return f"{folder / 'points.csv'}#name"


def test_an_roi_does_not_hold_a_mask_of_the_scene(tmp_path):
    scene = Scene("large", ArrayCube(np.broadcast_to(np.float32([1, 2]), (2000, 1000, 2))), Source(""))
    with at_most(40):
        rois = open_rois(points_file(tmp_path, 500), scene)
        assert [each.pixels for each in complete(measure_rois(rois, scene, None))] == [1] * 500
        assert LearningArea(tuple(rois)).mask.sum() == len(KeptRois.of(rois, None).rois) == 500


@pytest.mark.parametrize("seed", range(20))
def test_an_roi_covers_what_its_parts_do_on_the_whole_grid(seed):
    random, grid, parts, expected = np.random.default_rng(seed), (17, 23), [], np.zeros((17, 23), bool)
    for operation in ("add", *random.choice(["add", "add", "subtract", "intersect"], 3)):
        shape = Outline("polygon", random.integers(-10, 60, (5, 2)) / 2)
        part = rasterise([shape.points], grid)
        if random.random() < 0.4:
            shape, padded = (
                Pixels(*random.integers(-9, 24, 2).tolist(), random.random((8, 9)) < 0.6),
                np.zeros((60, 60), bool),
            )
            padded[shape.moved(10, 10).window] = shape.patch
            part = padded[10:27, 10:33]
        expected = {"add": expected | part, "subtract": expected & ~part, "intersect": expected & part}[operation]
        parts.append((operation, shape))
    roi = Roi("a", "#000000", "", grid, tuple(parts))
    kept = KeptRois.of([roi], None)
    assert np.array_equal(roi.mask, expected) and np.array_equal(kept.mask(kept.rois[0]), expected)


@pytest.mark.parametrize("tool", ["spice", "nfindr", "pca"])
@pytest.mark.first_is_enough
@pytest.mark.long
def test_no_matrix_of_bands_by_bands_is_made(tool):
    random = np.random.default_rng(0)
    cube = random.dirichlet([0.3] * 3, (10, 12)) @ random.random((3, 6000)) + random.normal(0, 0.01, (10, 12, 6000))
    scene, settings = (
        Scene("wide", ArrayCube(cube), Source("")),
        {"starts": 1, "start_count": 5} if tool == "spice" else {},
    )
    with at_most(250):
        result = run_tool(tool, scene, **settings)
    assert len(result.endmembers or "PCA") == 3


def test_what_is_beyond_a_limit_is_refused_with_it(endmix, tmp_path, monkeypatch):
    scene = Scene("small", ArrayCube(np.ones((9, 9, 2))), Source(""))
    with pytest.raises(InputError, match="20,001 ROIs, and the limit is 20,000"):
        open_rois(points_file(tmp_path, 20_001), scene)
    monkeypatch.setattr("app.formats.rois.opening_and_saving.MOST_VERTICES", 2)
    (tmp_path / "a.geojson").write_text(
        json.dumps({"type": "Polygon", "coordinates": [[[0, 0], [5, 0], [5, 5], [0, 0]]]})
    )
    with pytest.raises(InputError, match="3 vertices"):
        open_rois(str(tmp_path / "a.geojson"), scene)
    write_library(tmp_path / "big.sli", tuple(map(str, range(50_001))), np.ones((50_001, 2)), None)
    assert "limits are 50,000" in endmix.refusal("info", tmp_path / "big.sli")
    files = (f"{at}.hdr" for at in range(10_001))
    assert "10,000 files" in endmix.refusal("run", "pca", *files, "--out", tmp_path / "out")
