from dataclasses import replace

import numpy as np
import pytest
import rasterio

from algorithms.errors import InputError
from app.batch.outcome import cover_of
from app.engine.mineral_evidence import explain_pixel
from app.model.notice import doubts_in, texts_of
from tests.support.cover_scores import POND
from tests.support.mineral_scenes import (
    agreement_with_tetracorder,
    cuprite_crop,
    name_of_each_row,
    named_among_plants_and_water,
    names_in,
    right_and_false,
    right_in_cuprite_rois,
    samples_in_soil,
    simulated,
    stripes,
)
from tests.support.named_spectra import NM, SIMULATED, with_lows
from tests.support.real_data import POTSDAM
from tests.support.refusals import raises_with_hint
from tests.support.scenes import envi_list, run_tool, scene_of, write_envi

ROCKS = ["Alunite", "Kaolinite", "Calcite", "Dolomite", "Gypsum", "White mica"]
SPECTRA = [simulated(name) for name in ROCKS]
NOT_ROCK = [SIMULATED["Green vegetation"], SIMULATED["Water"], 0.04 * SPECTRA[0], np.full(len(NM), 0.3)]


def said(result):
    return " ".join(texts_of(result.notices))


def test_the_command_writes_class_rasters_with_their_measures(endmix, tmp_path):
    mixture, hematite = (SPECTRA[0] + SPECTRA[1]) / 2, simulated("Hematite", region="iron")
    scene = stripes([*SPECTRA, mixture, hematite, *NOT_ROCK])
    cube = write_envi(tmp_path, 1e4 * scene.read(), "bil", "<i2", envi_list("wavelength", NM))
    report = endmix.run("minerals", cube, tmp_path / "out")
    with pytest.warns(rasterio.errors.NotGeoreferencedWarning):
        minerals, iron, *measures = (
            rasterio.open(tmp_path / f"out/{key}.img").read()
            for key in ("minerals", "iron", "fit", "depth", "confidence")
        )
    names = np.array(["", *report["classes"]])[np.median(minerals[0], axis=1).astype(int)]
    assert names.tolist() == [*ROCKS, "Alunite + kaolinite", "", "", "", "", ""]
    assert (report["iron_classes"][0], np.flatnonzero(iron[0].any(axis=1)).tolist()) == ("Hematite", [7])
    assert all(np.array_equal(np.isfinite(each), np.vstack([minerals, iron]) > 0) for each in measures)
    assert report["surfaces"] == {"no_data": 0, "ground": 225, "vegetation": 25, "water": 25, "shade": 25}
    assert any("detections, not abundances" in text for text in report["notices"])


@pytest.mark.parametrize("shift", [8, -9, 0])
@pytest.mark.first_is_enough
def test_a_shift_is_found_and_taken_out_of_the_micas_position(shift):
    micas = [with_lows((at, 0.3, 16), (2347, 0.15, 22), (2440, 0.1, 25)) for at in (2197, 2213)]
    result = run_tool("minerals", stripes([*SPECTRA, *micas], NM + shift))
    assert name_of_each_row(result) == [*ROCKS, "White mica", "White mica"]
    assert result.figures["wavelength_shift_nm"] == pytest.approx(shift, abs=1)
    positions = result.part("mica_position").data[0]
    assert np.nanmedian(positions[-2:], axis=1) == pytest.approx([2197, 2213], abs=2)
    assert np.isnan(positions[:5]).all()


def test_carbonates_alone_cannot_tell_the_shift():
    result = run_tool("minerals", stripes(SPECTRA[2:4]))
    assert (name_of_each_row(result), result.figures["wavelength_shift_nm"]) == (ROCKS[2:4], None)


def test_a_pixel_is_named_alike_whatever_lies_beside_it_and_is_explained():
    scene = stripes([*SPECTRA, *NOT_ROCK])
    result = run_tool("minerals", scene)
    model, names = result.mineral_model, names_in(result).reshape(scene.rows, -1)
    verdicts = [explain_pixel(model, "short-wave", scene, row, 3).verdict for row in range(scene.rows)]
    assert [each.partition(",")[0] for each in verdicts[:6]] == names[:6, 3].tolist()
    assert all(
        word in verdict for word, verdict in zip(("vegetation", "water", "shade", "No name"), verdicts[6:], strict=True)
    )


@pytest.mark.parametrize(
    "is_noisy", [NM == 1700, NM > 2420, (NM < 1500) | (np.abs(NM - 1980) < 20)], ids=["one", "last", "edges"]
)
def test_noisy_bands_count_for_little(is_noisy):
    cube = stripes(0.3 + 0.4 * np.array(SPECTRA), cols=100).read()
    cube = cube + is_noisy * np.random.default_rng(1).normal(0, 0.05, cube.shape)
    assert np.mean(names_in(run_tool("minerals", scene_of(cube, wavelengths_nm=NM))) == np.repeat(ROCKS, 100)) > 0.9


def test_dark_rock_on_a_white_tray_is_not_shade():
    scene = stripes([0.15 * simulated("Chlorite"), np.full(len(NM), 0.95)], noise=2e-4)
    assert name_of_each_row(run_tool("minerals", scene)) == ["Chlorite", ""]


def test_a_batch_counts_shares_of_all_the_pixels_and_new_wavelengths_outdate_a_map():
    scene = stripes([SPECTRA[0], simulated("Hematite", region="iron"), *NOT_ROCK[:2]])
    result = run_tool("minerals", scene)
    assert cover_of(result, scene).percents == (("Alunite", 25), ("Hematite (iron)", 25))
    assert (result.staleness_on(scene), len(result.staleness_on(replace(scene, wavelengths_nm=NM + 5)))) == ([], 1)
    assert run_tool("minerals", scene, minerals="hematite").first_layer == "iron"


def test_gaps_and_fill_do_no_harm():
    cube = stripes(SPECTRA).read().copy()
    cube[0, 0], cube[0, 1], cube[0, 2], cube[0, 3, NM == 2100], cube[0, 4, NM > 2000] = np.nan, 0, -9999, np.nan, np.nan
    result = run_tool("minerals", scene_of(cube, wavelengths_nm=NM))
    assert names_in(result)[:6].tolist() == ["", "", "", "Alunite", "", "Alunite"]


@pytest.mark.parametrize("nm", [np.arange(2480.0, 1990, -6), np.arange(350.0, 2500, 2)], ids=["falling", "fine"])
def test_other_sensors_serve(nm):
    result = run_tool("minerals", stripes([simulated(name, nm) for name in ROCKS], nm))
    assert name_of_each_row(result) == ROCKS
    assert ("Iron minerals were not looked for" in said(result)) == (nm.min() > 1000)


def test_coarse_noisy_bands_say_what_they_cannot_tell_apart():
    nm = np.arange(400.0, 2480, 35)
    coarse, fine = (
        run_tool("minerals", stripes([simulated(name, each) for name in ROCKS], each, noise))
        for each, noise in ((nm, 0.003), (NM, 5e-4))
    )
    assert ["Kaolinite", "Dickite"] in coarse.figures["hard_to_tell_apart"]
    assert "kaolinite from dickite" in said(coarse)
    assert "dickite" not in said(fine)


def test_a_scene_that_ends_at_1700_nm_gets_its_iron_minerals_and_a_doubt():
    result = run_tool("minerals", stripes([simulated("Goethite", NM[NM < 1700], "iron")] * 3, NM[NM < 1700]))
    assert (result.figures["classes"], result.figures["iron_classes"][0]) == ([], "Goethite")
    assert "Short-wave minerals were not looked for" in doubts_in(result.notices)[0]


AIR = with_lows((762, 0.4, 6), (942, 0.6, 22), (1130, 0.6, 22), (2010, 0.6, 10), (2062, 0.3, 10), level=100)


@pytest.mark.parametrize(
    ("scene", "words"),
    [
        (replace(stripes(SPECTRA), wavelengths_nm=None), "--wavelengths"),
        (stripes(np.array(SPECTRA)[:, NM < 1000], NM[NM < 1000]), "you can still use"),
        (stripes(np.array(SPECTRA)[:, ::30], NM[::30]), "at least 8 bands"),
        (stripes(SPECTRA * AIR), "empirical line.*empirical-line"),
        (stripes((SPECTRA * AIR)[:, NM > 1900], NM[NM > 1900]), "looks like radiance"),
        (stripes(np.zeros((2, len(NM))), noise=0), "no pixel"),
    ],
)
def test_a_scene_that_cannot_serve_is_told_what_can_be_done(scene, words):
    with raises_with_hint(InputError, match=words):
        run_tool("minerals", scene)


def test_chosen_minerals_do_not_take_the_ground_of_others():
    assert name_of_each_row(run_tool("minerals", stripes(SPECTRA), minerals="Muscovite , calcite")) == [
        "",
        "",
        "Calcite",
        "",
        "",
        "White mica",
    ]
    with pytest.raises(InputError, match="Did you mean Kaolinite"):
        run_tool("minerals", stripes(SPECTRA), minerals="kaolinit3")


def test_cuprite_agrees_with_tetracorder():
    shared, *each = agreement_with_tetracorder(run_tool("minerals", cuprite_crop()))
    assert np.all(np.array([shared, min(each), right_in_cuprite_rois()]) >= [0.85, 0.7, 0.9])


def test_ruined_edges_of_the_water_bands_do_not_spoil_the_other_bands():
    crop = cuprite_crop()
    cube, nm = crop.read(), crop.wavelengths_nm
    is_ruined = (np.abs(nm - 1450) < 50) | (np.abs(nm - 1978) < 18)
    cube = cube + is_ruined * np.random.default_rng(0).normal(0, 5000, cube.shape)
    assert agreement_with_tetracorder(run_tool("minerals", scene_of(cube, wavelengths_nm=nm)))[0] >= 0.85


@pytest.mark.parametrize("shift", [8, 0, -8])
@pytest.mark.first_is_enough
def test_usgs_samples_on_which_nothing_was_measured(shift):
    right, false = right_and_false(*samples_in_soil(shift))
    assert right >= 0.9
    assert false <= 0.1


@pytest.mark.parametrize("file", [POND, POTSDAM])
@pytest.mark.first_is_enough
def test_plants_and_water_are_no_minerals(file):
    assert named_among_plants_and_water(file)[1] < 0.01
