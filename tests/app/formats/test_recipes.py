import json

import numpy as np
import pytest

from tests.support.real_data import ROOT
from tests.support.scenes import (
    envi_list,
    mixed_cube,
    read_raster,
    write_envi,
)

WAVELENGTHS = np.arange(400.0, 2400, 50)
FIXTURE = ROOT / "tests/fixtures/version-1/recipe.json"


def test_version_1_still_runs(endmix, tmp_path):
    cube, _, truth = mixed_cube()
    file = write_envi(tmp_path, cube, extra=envi_list("wavelength", WAVELENGTHS))
    names = np.array(endmix.run("classify", file, tmp_path / "out", "--recipe", FIXTURE)["classes"])
    pure = truth.max(axis=2) > 0.8
    found = names[read_raster(tmp_path / "out/classes.img")[pure, 0] - 1]
    assert np.array_equal(found, np.array(["Sand", "Clay", "Moss"])[truth[pure].argmax(axis=1)])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 4}, "newer Endmix"),
        ({"format": "other"}, "not an Endmix recipe"),
        ({"steps": []}, "from 1 to"),
        ({"steps": [7]}, "step 1"),
        ({"steps": [{"tool": "nothing"}]}, "no tool 'nothing'"),
        ({"steps": [{"tool": "spice", "paramters": {}}]}, "unknown field"),
        ({"steps": [{"tool": "spice", "parameters": {"count": [1]}}]}, "'count' must be"),
        ({"steps": [{"tool": "spice", "search": False}]}, "needs endmembers"),
        ({"steps": [{"tool": "unmix"}]}, "needs its input “Endmembers”"),
        ({"steps": [{"tool": "pca", "scene": {"kind": "step", "step": 1, "part": "x"}}]}, "come before"),
        ({"steps": [{"tool": "pca"}, {"tool": "pca", "scene": {"kind": "step", "step": 1, "part": "x"}}]}, "wants 'x'"),
        ({"steps": [{"tool": "rx", "inside": [{"kind": "rois", "grid": [2, 2], "rois": []}]}]}, "step 1, inside"),
    ],
)
def test_a_bad_recipe_is_refused_with_its_cause(change, message, endmix, tmp_path):
    (tmp_path / "r.json").write_text(json.dumps({"format": "endmix-recipe", "version": 1, "steps": [], **change}))
    cube = write_envi(tmp_path, mixed_cube()[0])
    assert message in endmix.refusal("run", cube, "--recipe", tmp_path / "r.json", "--out", tmp_path / "out")
