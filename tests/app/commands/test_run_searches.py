from dataclasses import replace

import numpy as np
import pytest

from app.model.result import IN_QUESTION, UNSURE_COUNT
from tests.app.commands.mapped_cube import CUBE, SPECTRA, WAVELENGTHS, read_endmembers
from tests.support.scenes import mixed_cube, read_raster, run_tool, scene_of


def test_the_report_says_what_was_chosen(endmix, cube, tmp_path):
    report = endmix.run("spice", cube, tmp_path / "out", count=5)
    assert (report["count"], report["automatic_count"], report["finish"]) == (5, 3, "enclosing simplex")
    assert "3 materials explain" in report["count_reason"]
    assert [stop["count"] for stop in report["path"]] == list(range(2, 21))
    assert sum(report["shares"]) == pytest.approx(1)
    assert (report["count_is_unsure"], report["in_question"], report["light_is_uneven"]) == (False, [], False)
    planes, dominant = (read_raster(tmp_path / f"out/{name}.img") for name in ("fractions", "dominant"))
    np.testing.assert_array_equal(dominant[:, :, 0], np.where(np.isnan(planes[:, :, 0]), 0, planes.argmax(axis=2) + 1))


def test_setting_mu_by_hand_runs_the_published_algorithm(endmix, cube, tmp_path):
    report = endmix.run("spice", cube, tmp_path / "out", mu=0.001, gamma=0.003)
    assert (report["parameters"]["search"], report["count"]) == ("plain", 3)
    assert "path" not in report
    assert endmix.run("spice-plain", cube, tmp_path / "own", mu=0.001, gamma=0.003)["shares"] == report["shares"]
    words = ("run", "spice", cube, "--out", tmp_path / "other", "--set=mu=0.5", "--set=search=automatic")
    assert "only with search=plain" in endmix.refusal(*words)


def test_band_range_and_normalising(endmix, cube, tmp_path):
    report = endmix.run("spice", cube, tmp_path / "out", band_range="400-1000, 2000-2400", normalise="true")
    axis, first, *_ = read_endmembers(tmp_path / "out")
    np.testing.assert_array_equal(np.isfinite(first), ((axis <= 1000) | (axis >= 2000)) & (axis != 650))
    assert (report["count"], report["parameters"]["unmixing"]) == (3, "scaled")
    assert "runs from 400 to 2350" in endmix.refusal(
        "run", "spice", cube, "--out", tmp_path / "x", "--set=band_range=2-2.4"
    )


def test_scaled_unmixing_is_suggested_only_where_brightness_varies(endmix, cube, tmp_path):
    np.save(tmp_path / "shaded.npy", CUBE * np.random.default_rng(0).uniform(0.5, 1.3, (24, 30, 1)))
    report = endmix.run("spice", tmp_path / "shaded.npy", tmp_path / "a", unmixing="fcls")
    assert any("“Ignore brightness”" in notice for notice in report["notices"])
    assert endmix.run("spice", cube, tmp_path / "b")["notices"] == []


def test_refit_keeps_what_is_locked(endmix, cube, tmp_path):
    start = SPECTRA + np.array([[0], [0.3], [0.3]]) * (SPECTRA.mean(axis=0) - SPECTRA)
    np.savetxt(tmp_path / "e.csv", np.c_[WAVELENGTHS, start.T], delimiter=",", header="nm,a,b,c", comments="")
    report = endmix.run("refit", cube, tmp_path / "out", endmembers=tmp_path / "e.csv", locked="1")
    refitted = np.delete(read_endmembers(tmp_path / "out")[1:], 5, axis=1)
    assert report["names"] == ["a", "b", "c"]
    np.testing.assert_array_equal(refitted[0], np.delete(SPECTRA[0], 5))
    np.testing.assert_allclose(refitted, np.delete(SPECTRA, 5, axis=1), atol=0.01)


def test_an_unsure_count_names_its_materials_as_they_are_now_called():
    scene = scene_of(mixed_cube()[0])
    found = run_tool("spice", scene)
    assert not any(UNSURE_COUNT in each.text for each in found.all_notices)
    second = found.endmembers.ids[1]
    figures = {**found.figures, "count_is_unsure": True, IN_QUESTION: [second]}
    unsure = replace(found, figures=figures, endmembers=found.endmembers.changed(second, name="Reed"))
    assert unsure.in_question(unsure.endmembers.names) == ["Reed"]
    assert any("missed or split Reed." in each.text for each in unsure.all_notices)
