import numpy as np
import pytest

from algorithms.errors import InputError
from app.engine.inputs.mineral_names import is_mixture, minerals_of, picked_among, text_picking
from app.model.notice import texts_of
from tests.support.mineral_scenes import (
    LIBRARY,
    agreement_with_tetracorder,
    cuprite_crop,
    name_of_each_row,
    simulated,
    stripes,
    write_mineral_library,
)
from tests.support.named_spectra import NM
from tests.support.real_data import real
from tests.support.scenes import run_on_files

ROCKS = [simulated(name) for name in ("Alunite", "Kaolinite", "Calcite", "Dolomite", "Montmorillonite")]


def test_samples_are_gathered_by_mineral_and_mixtures_stay_apart():
    names = {
        "Alunite GDS84 Na03    BECKa AREF": "Alunite",
        "s07_AV95_Alunite_K_CU98-5C_ASDFRb_AREF": "Alunite",
        "alunite 3.asd": "Alunite",
        "Topaz Wigwam_Area_2_#12 BECKb AREF": "Topaz",
        "Quartz HS32.4B BECKa AREF": "Quartz",
        "Kaolinite Al2Si2O5(OH)4": "Kaolinite",
        "White mica 2": "White mica",
        "Calcite 12/03/21": "Calcite",
        "Dry grass 1": "Dry grass",
        "Alunite+Dickite MV99-6-26b ASDFRc AREF": "Alunite+Dickite",
    }
    assert minerals_of(list(names)) == list(names.values())
    assert list(filter(is_mixture, names.values())) == ["Alunite+Dickite"]


def test_any_picking_reads_back():
    classes = ["Alunite", "Sand, wet", 'The "best"', "a;b", "Alunite+Dickite"]
    assert picked_among(text_picking(classes[1:]), classes) == classes[1:]
    assert picked_among("ALUN", classes) == ["Alunite"]
    assert picked_among("montmorillonite", ["Na-Montmorillonite", "Talc"]) == ["Na-Montmorillonite"]
    assert picked_among("white mica", ["Illite", "Talc", "Muscovite"]) == ["Illite", "Muscovite"]


def test_a_library_names_the_map_whatever_its_scale_and_names(tmp_path):
    scene, library = stripes([*ROCKS, (ROCKS[0] + ROCKS[1]) / 2]), {"library": write_mineral_library(tmp_path)}
    result = run_on_files("minerals", scene, library)
    assert name_of_each_row(result) == ["Alunite", "Kaolinite", "Quarry stone", "", "", "Alunite + kaolinite"]
    assert any(text.startswith("Left out for lacking") and "Quartz" in text for text in texts_of(result.notices))
    picked = run_on_files("minerals", scene, library, minerals="quarry")
    assert name_of_each_row(picked) == ["", "", "Quarry stone", "", "", ""]
    picked = run_on_files("minerals", scene, library, minerals="kaolinite")
    assert name_of_each_row(picked) == ["", "Kaolinite", "", "", "", "Alunite + kaolinite"]


@pytest.mark.parametrize(("picked", "words"), [("talc", "nothing called 'talc'"), ("quartz", "nothing to map")])
def test_a_pick_that_cannot_be_mapped_is_refused(tmp_path, picked, words):
    with pytest.raises(InputError, match=words):
        run_on_files("minerals", stripes(ROCKS), {"library": write_mineral_library(tmp_path)}, minerals=picked)


def test_cover_picks_minerals_and_a_short_spectrum_costs_the_rest_no_bands(tmp_path):
    scene, library = stripes(ROCKS[:2] * 2), {"library": write_mineral_library(tmp_path)}
    result = run_on_files("cover", scene, library, minerals="alunite,kaolinite", method="scaled")
    assert np.isnan(LIBRARY["Kaolinite CM9"]).mean() > 0.5
    assert (result.endmembers.names, result.endmembers.variant_counts) == (("Alunite", "Kaolinite"), [2, 1])
    assert len(result.endmembers.kept_bands) == len(NM)
    assert result.figures["shares"] == pytest.approx([0.5, 0.5], abs=0.03)


def test_four_minerals_of_the_usgs_library_agree_with_tetracorder():
    library = {"library": real("libraries/envi_sli/s07_AV95_envi.sli")}
    result = run_on_files("minerals", cuprite_crop(), library, minerals="alunite,kaolinite,montmorillonite,muscovite")
    shared, *each = agreement_with_tetracorder(result)
    assert shared >= 0.85
    assert min(each) >= 0.7
