import csv
import json

import numpy as np
import pytest

from tests.support.captures import NM, PANELS, capture
from tests.support.scenes import planes_in, write_envi

OWN = ("--white", "auto", "--dark", "auto")


def prepared(endmix, made, *options):
    out = made.header.parent / "out"
    report = endmix.run("prepare", made.header, out, "--overwrite", *options)
    return planes_in(out, "scene"), report


def panel_raster(folder, rows, cols=slice(None)):
    panel = np.zeros((26, 22, 1))
    panel[rows, cols] = 1
    return write_envi(folder, panel, dtype="<u1", name="panel")


@pytest.mark.parametrize("route", ["frames", "own", "panel", "cropped"])
def test_raw_counts_come_back_to_their_reflectance(endmix, tmp_path, route):
    made = capture(tmp_path)
    frames = ("--white", made.frame("white").with_suffix(".img"), "--dark", made.frame("dark"))
    panel = ("--white", panel_raster(tmp_path, PANELS["White"][0]), "--white-reflectance", "95%", *frames[2:])
    options = {"frames": frames, "own": OWN[:2], "panel": panel, "cropped": (*panel, "--crop", "8-20,5-15")}[route]
    values, report = prepared(endmix, made, *options)
    np.testing.assert_allclose(
        values, made.reflectance[8:21, 5:16] if route == "cropped" else made.reflectance, atol=1e-3
    )
    assert (report["holds"], report["doubts"]) == ("reflectance", [])


def test_a_small_panel_with_a_spectrum_gives_one_white_for_all_columns(endmix, tmp_path):
    made = capture(tmp_path, stripes=0)
    np.savetxt(tmp_path / "tile.csv", np.c_[NM, np.full(len(NM), 40)], delimiter=",", header="nm,tile", comments="")
    panel = panel_raster(tmp_path, PANELS["Grey"][0], slice(3, 6))
    values, _ = prepared(endmix, made, "--white", panel, "--white-reflectance", tmp_path / "tile.csv", *OWN[2:])
    np.testing.assert_allclose(values, made.reflectance, atol=1e-3)


def test_saturated_values_and_dead_elements_are_marked(endmix, tmp_path):
    made = capture(tmp_path, noise=3)
    made.raw[10, 4, 15:20] = made.white[:, 12, 20] = 65535
    made.white[:, 7, 30], made.white[:, 9], made.white[:, :, 2] = (made.dark[0][at] for at in ((7, 30), 9, (..., 2)))
    values, report = prepared(endmix, made.write(), *OWN)
    marked = np.zeros(values.shape, bool)
    marked[10, 4, 15:20] = marked[:, 12, 20] = marked[:, 7, 30] = marked[:, 9] = marked[:, :, 2] = True
    np.testing.assert_allclose(values, np.where(marked, np.nan, made.reflectance), atol=0.01)
    assert "saturated in the white" in report["doubts"][0]
    assert "These columns have no data: 9." in " ".join(report["notices"])
    assert endmix.info(made.header, *OWN)["bad_bands"] == [2]


def test_frames_are_noticed_and_bad_ones_refused_or_doubted(endmix, tmp_path):
    made = capture(tmp_path).write("tint = 20\n")
    facts = endmix.info(made.header)
    assert facts["holds"] == "counts"
    assert "WHITEREF_leaf.hdr and DARKREF_leaf.hdr" in facts["doubts"][0]
    narrow = write_envi(tmp_path, made.white[:, :11, :30], name="narrow")
    refusal = endmix.refusal("info", made.header, "--white", narrow)
    assert "11 columns and 30 bands" in refusal
    assert "22 columns and 41 bands" in refusal
    assert "swapped" in endmix.refusal(
        "info", made.header, "--white", made.frame("dark"), "--dark", made.frame("white")
    )
    brief = write_envi(tmp_path, made.white / 4, name="brief")
    doubts = " ".join(endmix.info(made.header, "--white", brief, *OWN[2:])["doubts"])
    assert "well above 1" in doubts


def test_a_short_tile_an_odd_ceiling_and_a_calibrated_cube(endmix, tmp_path):
    made = capture(tmp_path, noise=3)
    made.white[:, :5] = made.dark[:1, :5] + 0.1 * (made.white - made.dark[:1])[:, :5]
    made.raw[10, 14, 18:21] = 65520
    values, report = prepared(endmix, made.write(), *OWN[:2])
    assert "tile did not fill the line" in report["doubts"][0]
    assert np.isnan(values[:, :5]).all()
    assert np.argwhere(np.isnan(values[:, 5:])).tolist() == [[10, 9, band] for band in (18, 19, 20)]
    assert report["overrides"]["dark"] == "auto"
    again = endmix.info(tmp_path / "out" / "scene.hdr", "--white", made.frame("white"), "--dark", "none")
    assert "nearly 0" in " ".join(again["doubts"])


def test_a_recipe_finds_each_captures_own_frames(endmix, tmp_path):
    (tmp_path / "headwall").mkdir()
    first, second, lone = (capture(tmp_path, name, seed) for seed, name in enumerate(("a", "b", "c")))
    headwall = capture(tmp_path / "headwall", "raw_0", 5)
    for shade in ("white", "dark"):
        for suffix in (".hdr", ".img"):
            lone.frame(shade).with_suffix(suffix).unlink()
            headwall.frame(shade).with_suffix(suffix).rename(
                tmp_path / "headwall" / f"{shade}Reference{suffix[: 4 * (suffix == '.hdr')]}"
            )
    prepared(endmix, first, "--white", first.frame("white"), "--dark", first.frame("dark"), "--band-range", "500-800")
    recipe, out = tmp_path / "out" / "recipe.json", tmp_path / "batch"
    assert json.loads(recipe.read_text())["version"] == 3
    refusal = endmix.refusal("run", tmp_path / "*.hdr", headwall.header, "--recipe", recipe, "--out", out)
    assert "c.hdr has no white frame of its own" in refusal
    with (out / "summary.csv").open() as file:
        assert [row["status"] for row in csv.DictReader(file)] == ["done", "done", "failed", "done"]
    for made in (second, headwall):
        expected = made.reflectance[:, :, (NM >= 500) & (NM <= 800)]
        np.testing.assert_allclose(planes_in(out / made.header.stem, "scene"), expected, atol=1e-3)
