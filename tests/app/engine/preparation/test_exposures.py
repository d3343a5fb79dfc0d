"""Frames of another exposure, against a simulated camera whose reflectance is known."""

import numpy as np
import pytest

from app.engine.preparation.typed_overrides import TypedOverrides
from app.engine.preparation.unsettled import UnsettledPreparationError
from app.formats.cubes.opening import open_scene
from app.model.notice import doubts_in, notes_in
from tests.support.refusals import raises_with_hint
from tests.support.scenes import envi_list, planes_in, write_envi

NM = np.linspace(700, 1300, 25)
RANDOM = np.random.default_rng(0)
TRUTH = RANDOM.uniform(0.1, 0.6, (6, 9, 1)) * np.linspace(0.8, 1.2, len(NM))
RESPONSE, OFFSET = RANDOM.uniform(5000, 6000, TRUTH.shape[1:]), RANDOM.uniform(200, 300, TRUTH.shape[1:])


def shot(folder, name, reflectance, exposure, entries="", dark_current=0):
    """Write what the camera records with `exposure` times its usual signal."""
    folder.mkdir(exist_ok=True)
    counts = np.broadcast_to(OFFSET + exposure * (dark_current + RESPONSE * reflectance), TRUTH.shape)
    return write_envi(folder, counts.round(), "bil", "<u2", f"{entries}\n{envi_list('wavelength', NM)}", name)


def calibrated(header, white="auto", **typed):
    scene = TypedOverrides(white=str(white), **typed).applied_to(open_scene(str(header)))
    np.testing.assert_allclose(scene.read(), TRUTH, atol=1e-3)
    assert not doubts_in(scene.notices)
    return " ".join(notes_in(scene.notices))


@pytest.mark.parametrize(
    ("capture", "white", "ratio"),
    [
        ("tint = 12.5", "tint = 5", 2.5),
        ("shutter = 8\ngain = 6.0", "shutter = 20\ngain = 3.0", 0.4 * 10 ** (3 / 20)),
        ("description = {Frameperiod = 9000\nIntegration time = 6000\nBinning = 1}",
         "description = {Frameperiod = 9000\nIntegration time = 2000\nBinning = 1}", 3),
        (";Frame period (ms) = 20\n;Exposure (ms) = 4.5", ";Frame period (ms) = 10\n;Exposure (ms) = 9", 0.5),
        ("exposure time = 0.02 s", "Exposure_Time_us = 8000", 2.5),
        ("exposure = 30\nexposure units = ms", "integration time = 15000", 2),
        ("description = {Leaf 3, exposure: 7,5 ms, gain: 2x}", "description = {Tile, exposure: 5 ms, gain: 1x}", 3),
        ("# exposure duration = 12", "# exposure duration = 8", 1.5),
        ("gain = 6", "gain = 0", 10**0.3),
        (";tint = 3\ntint = 10", "tint = 5 ; was 3", 2),
        ("tint1 = 20\ntint2 = 3\nvimg1 = {5, 14}\nvimg2 = {15, 29}",
         "tint1 = 10\ntint2 = 4", np.where(NM < 940, 2, 0.75)),
        ("tint1 = 20\ntint2 = 3", "tint1 = 10\ntint2 = 4", np.where(NM < 990, 2, 0.75)),
    ],
)  # fmt: skip
def test_the_white_is_brought_to_the_captures_exposure(tmp_path, capture, white, ratio):
    shot(tmp_path, "WHITEREF_seed", 1, 1, white)
    shot(tmp_path, "DARKREF_seed", 0, ratio, capture)
    assert "Corrected for exposure" in calibrated(shot(tmp_path, "seed", TRUTH, ratio, capture))


def test_a_white_from_another_folder_brings_its_settings_and_its_dark(tmp_path):
    for folder, exposure in ((tmp_path / "tile", 1), (tmp_path / "flight", 4)):
        shot(folder, "darkReference", 0, exposure, dark_current=150)
        (folder / "settings.txt").write_text(f"Frame period (ms) = 30\r\nExposure (ms) = {exposure * 2.5}\r\n")
    white = shot(tmp_path / "tile", "whiteReference", 1, 1, dark_current=150)
    assert "2.5 ms, the scene at 10 ms" in calibrated(shot(tmp_path / "flight", "raw_7", TRUTH, 4, "", 150), white)


def test_each_capture_of_a_batch_uses_its_whites_own_dark(endmix, tmp_path):
    for name, exposure in (("a", 3), ("b", 0.5)):
        shot(tmp_path, name, TRUTH, exposure, f"tint = {8 * exposure}", 400)
        shot(tmp_path, f"DARKREF_{name}", 0, exposure, f"tint = {8 * exposure}", 400)
        shot(tmp_path, f"WHITEREF_{name}", 1, 1, "tint = 8", 400)
        shot(tmp_path, f"WHITEDARKREF_{name}", 0, 1, "tint = 8", 400)
    frames = ("--white", tmp_path / "WHITEREF_a.img", "--dark", tmp_path / "DARKREF_a.hdr")
    endmix.run("prepare", tmp_path / "a.hdr", tmp_path / "one", *frames)
    endmix("run", tmp_path / "*.hdr", "--recipe", tmp_path / "one/recipe.json", "--out", tmp_path / "all")
    assert sorted(each.name for each in (tmp_path / "all").iterdir() if each.is_dir()) == ["a", "b"]
    for out in ("one", "all/a", "all/b"):
        np.testing.assert_allclose(planes_in(tmp_path / out, "scene"), TRUTH, atol=1e-3)


def test_a_capture_that_records_nothing_has_its_darks_exposure_or_else_the_whites(tmp_path):
    shot(tmp_path, "whiteReference", 1, 1, "tint = 5")
    shot(tmp_path, "darkReference", 0, 2, "tint = 10")
    calibrated(shot(tmp_path, "seed", TRUTH, 2))
    shot(tmp_path, "darkReference", 0, 1)
    assert "other.hdr records no exposure" in calibrated(shot(tmp_path, "other", TRUTH, 1))


def test_radiance_has_allowed_for_its_exposure(tmp_path):
    entries = "description = {[HEADWALL Hyperspec III],[RADIANCE]}\n;Exposure (ms) = "
    shot(tmp_path, "whiteReference", 1, 1, entries + "5")
    shot(tmp_path, "darkReference", 0, 1)
    assert "Corrected" not in calibrated(shot(tmp_path, "raw_0_rd", TRUTH, 1, entries + "12"))


@pytest.mark.parametrize(("units", "ratio"), [("factor", 4), ("db", 10 ** (3 / 20))])
def test_gains_in_no_known_unit_are_asked_about(tmp_path, units, ratio):
    shot(tmp_path, "whiteReference", 1, 1, "gain = 1")
    shot(tmp_path, "darkReference", 0, 1)
    header = shot(tmp_path, "seed", TRUTH, ratio, "gain = 4")
    with raises_with_hint(UnsettledPreparationError, match=f"--gain-units {units}"):
        calibrated(header)
    calibrated(header, gain_units=units)


def shot_with_dark_lines(folder, name, reflectance, exposure):
    lit, shut = np.broadcast_to(reflectance, TRUTH.shape), np.zeros((3, *TRUTH.shape[1:]))
    counts = OFFSET + exposure * (150 + RESPONSE * np.concatenate([lit, shut]))
    entries = f"tint = {4 * exposure}\nautodarkstartline = {len(lit)}\n{envi_list('wavelength', NM)}"
    return write_envi(folder, counts.round(), "bil", "<u2", entries, name)


def test_lines_taken_with_the_shutter_closed_are_each_files_own_dark(tmp_path):
    white = shot_with_dark_lines(tmp_path, "tile", 1, 1)
    capture = open_scene(str(shot_with_dark_lines(tmp_path, "core", TRUTH, 3)))
    scene = TypedOverrides(white=str(white)).applied_to(capture)
    np.testing.assert_allclose(scene.read()[: len(TRUTH)], TRUTH, atol=1e-3)
    assert np.isnan(capture.read()[len(TRUTH) :]).all() and np.isnan(scene.read()[len(TRUTH) :]).all()
    assert scene.overrides.dark == "auto" and not doubts_in(scene.notices)


@pytest.mark.parametrize("stated", ["4", "6", "0", "none"])
def test_dark_lines_that_are_not_there_are_not_masked(tmp_path, stated):
    assert np.isfinite(open_scene(str(shot(tmp_path, "core", TRUTH, 1, f"autodarkstartline = {stated}"))).read()).all()


def test_gains_that_are_only_named_cannot_be_corrected(tmp_path):
    white, capture = shot(tmp_path, "tile", 1, 1, "gain = Low"), shot(tmp_path, "core", TRUTH, 1, "gain = High")
    (doubted,) = doubts_in(TypedOverrides(white=str(white)).applied_to(open_scene(str(capture))).notices)
    assert "'high' and the white's 'low'" in doubted
