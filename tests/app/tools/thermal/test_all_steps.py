import json

import numpy as np
import pytest

from tests.support.scenes import (
    read_raster,
)


def test_the_steps_give_what_the_whole_workflow_does(endmix, tmp_path):
    whole = endmix.run("thermal", "demo:thermal", tmp_path / "whole", truth="demo:thermal-targets")["false_alarms"]
    assert all(ours < plain for ours, plain in zip(whole["SPICE mask"], whole["No mask"], strict=True))
    endmix.run("blackbody", "demo:thermal", tmp_path / "mask")
    endmix.run("rx", "demo:thermal", tmp_path / "rx", mask=tmp_path / "mask/mask.img")
    masked, plain = (read_raster(tmp_path / f"rx/{name}.img") for name in ("score", "score_unmasked"))
    assert np.allclose(masked, plain * read_raster(tmp_path / "mask/mask.img"))
    files = {"score": tmp_path / "rx/score_unmasked.img", "mask": tmp_path / "mask/mask.img"}
    steps = endmix.run("false-alarms", "demo:thermal", tmp_path / "scored", truth="demo:thermal-targets", **files)
    assert steps["false_alarms"]["Mask"] == whole["SPICE mask"]
    first = json.loads((tmp_path / "rx/points.geojson").read_text())["features"][0]
    col, row = np.floor(first["geometry"]["coordinates"]).astype(int)
    assert first["properties"]["Score"] == pytest.approx(masked[row, col, 0])
    files["score"] = tmp_path / "rx/score.img"
    again = endmix.run("false-alarms", "demo:thermal", tmp_path / "again", truth=tmp_path / "rx/points.csv", **files)
    assert again["targets"] == 50
    assert "masked already" in again["notices"][-2]
    assert (again["doubts"], steps["doubts"]) == ([again["notices"][-2]], [])
