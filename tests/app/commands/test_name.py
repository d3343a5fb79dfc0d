import json

import numpy as np
import pytest

from algorithms.spectra.resampling import resample
from app.engine.runs.carried_names import after_rerun
from app.engine.runs.endmember_edits import relabelled
from app.formats.naming_rules import EXAMPLE
from app.formats.spectra.tables.layouts import write_spectra
from app.model.endmembers import EndmemberSet
from app.model.notice import doubts_in
from tests.support.mineral_scenes import simulated
from tests.support.named_spectra import (
    LEAF,
    NM,
    SIMULATED,
    SURFACES,
    berlin_scores,
    diluted_scores,
    noisy_lines,
    suggested,
    usgs,
    with_lows,
)
from tests.support.real_data import CUPRITE_ROIS, real
from tests.support.scenes import envi_list, run_tool, scene_of, write_envi


def named(endmix, folder, spectra, nm=NM, *words):
    write_spectra(folder / "s.csv", tuple(f"s{at}" for at in range(len(spectra))), np.array(spectra), nm)
    return json.loads(endmix("name", folder / "s.csv", "--json", *words))


@pytest.mark.parametrize("scale", [1, 100, 10_000])
def test_each_spectrum_gets_a_name_a_confidence_and_a_reason(endmix, tmp_path, scale):
    found = named(endmix, tmp_path, scale * np.array([*SIMULATED.values(), with_lows((1500, 0.5, 60), level=0.9)]))
    assert [each["suggestion"] for each in found] == [*SIMULATED, None]
    assert list(found[2].items())[:3] == [("name", "s2"), ("suggestion", "Kaolinite"), ("confidence", "high")]
    assert found[2]["reason"].startswith("It fits the lows of kaolinite at 216")
    assert found[3]["confidence"] is None


def test_fewer_bands_and_more_noise_say_less(endmix, tmp_path):
    spectra, visible = np.array(list(SIMULATED.values())), NM < 1000
    found = named(endmix, tmp_path, spectra[:, visible], NM[visible])
    assert [(each["suggestion"], each["confidence"]) for each in found] == [
        ("Green vegetation", "medium"),
        ("Water", "medium"),
        (None, None),
    ]
    drowned = spectra[2] + np.random.default_rng(0).normal(0, 0.1, (20, len(NM)))
    assert {each["suggestion"] for each in suggested(drowned, NM)} <= SURFACES


def test_two_carbonates_are_named_together_where_both_show():
    calcite, dolomite = simulated("Calcite"), simulated("Dolomite")
    between = [share * calcite + (1 - share) * dolomite for share in np.linspace(1, 0, 21)]
    names = [each["suggestion"] for each in suggested(np.array(between), NM)]
    assert list(dict.fromkeys(names)) == ["Calcite", "Calcite + dolomite", "Dolomite"]


def test_a_family_is_named_where_its_minerals_cannot_be_told_apart():
    coarse = np.arange(400.0, 2480, 20)
    between = [
        share * simulated("Talc", coarse) + (1 - share) * simulated("Amphibole", coarse)
        for share in np.linspace(1, 0, 21)
    ]
    names = [each["suggestion"] for each in suggested(np.array(between), coarse)]
    assert list(dict.fromkeys(names)) == ["Talc", "Mg-OH mineral", "Amphibole"]


def test_dolomite_is_named_though_its_low_lies_10_nm_short():
    assert suggested(simulated("Dolomite", NM + 10)[None], NM)[0]["suggestion"] == "Dolomite"


@pytest.mark.parametrize(
    ("sample", "name"), [("Nontronite SWa-1", "Nontronite"), ("Topaz Jos", "Topaz"), ("Chalcedony", "Opal")]
)
def test_minerals_are_not_named_after_others_that_they_resemble(sample, name):
    names, spectra, nm = usgs(2017)
    own = spectra[[each.startswith(sample) for each in names]]
    assert {each["suggestion"] for each in suggested(own, nm)} == {name}


@pytest.mark.parametrize("first", [400, 410])
def test_trees_are_named_on_bands_20_nm_apart(first):
    (names, spectra, nm), coarse = usgs(2017), np.arange(first, 2480.0, 20)
    trees = resample(spectra[[each.startswith(("Lodgepole-Pine YNP", "Oak")) for each in names]], nm, coarse)
    assert np.mean([each["suggestion"] == "Green vegetation" for each in suggested(trees, coarse)]) > 0.9


def test_radiance_and_band_numbers_get_no_name(endmix, tmp_path):
    air = with_lows((762, 0.4, 6), (942, 0.6, 22), (1130, 0.6, 22), level=1)
    assert "radiance" in named(endmix, tmp_path, [LEAF * air])[0]["reason"]
    assert "wavelengths" in named(endmix, tmp_path, [LEAF], None)[0]["reason"]


@pytest.mark.long
def test_noisy_straight_lines_are_never_minerals():
    assert {each["suggestion"] for each in suggested(noisy_lines(120), NM)} <= SURFACES


def test_rules_of_ones_own_come_first(endmix, tmp_path):
    (tmp_path / "mine.toml").write_text(EXAMPLE.partition("below.\n")[2].replace("# ", "").replace("#\n", ""))
    (found,) = named(
        endmix, tmp_path, [with_lows((745, 0.2, 9), (801, 0.2, 9), level=0.25)], NM, "--rules", tmp_path / "mine.toml"
    )
    assert (found["suggestion"], found["reason"]) == ("Neodymium", "A sharp low at 745 nm and another at 801 nm.")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[[material]\n", "not valid TOML"),
        ("name = 'x'", "[[material]]"),
        ("[[material]]\nname = 'x'\nneeds = [{ level = [1, 2], lest = 1 }]", "rule 1 (x) has the unknown key 'lest'"),
        ("[[material]]\nname = 'x'\nneeds = [{ low = [5, 6], between = [7, 9] }]", "needs 1: the range of a low"),
        ("[[material]]\nname = 'x'\nneeds = []", "a mark that must be present"),
    ],
)
def test_a_slip_in_the_rules_is_named(endmix, tmp_path, text, words):
    (tmp_path / "mine.toml").write_text(text)
    named(endmix, tmp_path, [LEAF])
    assert words in endmix.refusal("name", tmp_path / "s.csv", "--rules", tmp_path / "mine.toml")


def test_a_run_lists_suggestions_and_takes_them_on_request(endmix, tmp_path, monkeypatch):
    fractions = np.vstack([np.eye(3), np.random.default_rng(0).dirichlet([0.5] * 3, 117)]).reshape(10, 12, 3)
    cube = write_envi(tmp_path, fractions @ list(SIMULATED.values()), extra=envi_list("wavelength", NM))
    plain = endmix.run("nfindr", cube, tmp_path / "a", count=3)
    assert plain["names"] == ["Material 1", "Material 2", "Material 3"]
    assert plain["suggestions"] == json.loads(endmix("name", tmp_path / "a/endmembers.csv", "--json"))

    (tmp_path / "broken.toml").write_text("[[")
    monkeypatch.setenv("ENDMIX_RULES", str(tmp_path / "broken.toml"))
    endmix("run", cube, "--recipe", tmp_path / "a/recipe.json", "--set=names=suggested", "--out", tmp_path / "b")
    report = json.loads((tmp_path / "b/report.json").read_text())
    assert sorted(report["names"]) == sorted(SIMULATED)
    assert any("broken.toml is not valid" in text for text in report["notices"])


@pytest.mark.long
def test_usgs_minerals_in_soil_and_the_berlin_library():
    (_, right, high, sure), (fit, unfit) = diluted_scores(1995), berlin_scores()
    assert np.all(np.array([right, high, sure, fit, -unfit]) >= [0.85, 0.4, 0.95, 0.6, -0.1])


def test_cuprite_roi_means(endmix):
    found = [
        json.loads(endmix("name", real(file), "--mean", "--json"))[0]["suggestion"] for file in CUPRITE_ROIS.values()
    ]
    assert found == ["Alunite", "Kaolinite", "Montmorillonite"]


def test_a_name_that_its_spectrum_contradicts_is_doubted_until_it_is_changed():
    spectra = np.array(list(SIMULATED.values()))
    scene = scene_of(np.random.default_rng(0).dirichlet([1] * 3, 100) @ spectra, wavelengths_nm=NM)
    result = run_tool("unmix", scene, {"endmembers": EndmemberSet.of(spectra, names=("Vegetation", "Pond", "Alunite"))})
    assert doubts_in(result.all_notices) == ["The spectrum of Alunite looks like that of kaolinite. Check its name."]
    mended = relabelled(result, 2, name="Clay")
    assert doubts_in(mended.all_notices) == []
    assert "The spectrum of Water looks like" in doubts_in(relabelled(mended, 0, name="Water").all_notices)[0]


def test_names_are_found_again_past_a_run_that_lacked_their_materials():
    spectra = np.array(list(SIMULATED.values()))
    scene = scene_of(np.random.default_rng(0).dirichlet([1] * 3, 100) @ spectra, wavelengths_nm=NM)

    def run(*names):
        return run_tool("unmix", scene, {"endmembers": EndmemberSet.of(spectra[: len(names)], names=names)})

    earlier = [run("Oak", "Pond", "Clay"), run("Beech", "Material 2")]
    again = after_rerun(earlier, run("Material 1", "Material 2", "Material 3"))
    assert again.endmembers.names == ("Beech", "Pond", "Clay")


def test_snow_without_the_visible_is_no_leaf():
    snow = np.interp(NM, [1000, 1100, 1350, 1500, 1850, 2000, 2250, 2500], [0.6, 0.7, 0.4, 0.03, 0.15, 0.01, 0.1, 0.02])
    assert suggested(snow[None, NM > 1000], NM[NM > 1000])[0]["suggestion"] == "Snow"


def test_leaves_without_the_visible_are_no_mineral():
    assert suggested(LEAF[None, NM > 1000], NM[NM > 1000])[0]["suggestion"] == "Vegetation"
