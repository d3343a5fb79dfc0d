"""Tables with a spectrum in each row, under the names of bands."""

from dataclasses import replace

import numpy as np
import pytest

from algorithms import InputError
from app.formats.spectra import limits
from app.formats.spectra.opening import open_spectra
from app.formats.spectra.tables import layouts
from app.model.cube import ArrayCube
from app.model.scene import Scene, Source
from tests.support.text_files import written

VALUES = np.random.default_rng(0).random((4, 4)).round(4)
CLASSES = ("leaf", "leaf", "soil", "soil")
SCENE = Scene("scene", ArrayCube(np.ones((2, 2, 4))), Source("scene"))


def table(tmp_path, headings, before="", cells="", after=",class", separator=","):
    rows = [
        cells.format(at + 1, name) + ",".join(map(str, values)) + f",{name}" * bool(after)
        for at, (name, values) in enumerate(zip(CLASSES, VALUES, strict=True))
    ]
    text = "\n".join([f"{before}{headings}{after}", *rows]) + "\n"
    return open_spectra(written(tmp_path, "training.csv", text.replace(",", separator)))


@pytest.mark.parametrize(
    "headings",
    [
        "B1_sre,B2_sre,B3_sre,B7_sre",
        "BAND_1,BAND_2,BAND_3,BAND_4",
        "SR_B2,SR_B3,SR_B4,SR_B5",
        "B04_red,B08_nir,B8A_nir,B11_swir",
        "layer.1,layer.2,layer.3,layer.4",
        "blue,green,red,NIR",
    ],
)
@pytest.mark.parametrize(
    ("before", "cells", "after"),
    [
        ('"",', "{},", ",class"),
        ("", "{},", ",class"),
        ("", "", ",class"),
        ("Training data, 2024\n\nfid,level_1_id,level_2_id,class,color,", "30{0},1,{0},{1},#00ff0{0},", ""),
        ("class,red,green,blue,", "{1},0,12{0},255,", ""),
    ],
)
def test_rows_are_spectra_even_in_a_square_table(tmp_path, headings, before, cells, after):
    spectra = table(tmp_path, headings, before, cells, after)
    np.testing.assert_array_equal(spectra.values, VALUES)
    assert (spectra.attributes["class"], spectra.wavelengths_nm) == (CLASSES, None)


def test_names_that_hold_wavelengths_give_them(tmp_path):
    headings = ",".join(f"Band {at} ({nm} Nanometers)" for at, nm in enumerate((460.5, 555, 665, 850), 1))
    assert table(tmp_path, headings, separator=";").wavelengths_nm.tolist() == [460.5, 555, 665, 850]


@pytest.mark.parametrize("axis", ["wavelength", "Wave", "Sample", "ID", "band", '""'])
def test_samples_that_are_called_b1_and_b2_stay_columns(tmp_path, axis):
    spectra = open_spectra(written(tmp_path, "a.csv", f"{axis},B1,B2\n450,0.1,0.2\n550,0.3,0.4\n650,0.5,0.6\n"))
    assert (spectra.names, spectra.values[0].tolist()) == (("B1", "B2"), [0.1, 0.3, 0.5])


@pytest.mark.parametrize(
    ("text", "values", "wavelengths"),
    [
        ("id,depth1,depth2,depth3,400,410,420,430\na,1,2,3,.1,.2,.3,.4\nb,1,2,3,.1,.1,.1,.1", [.1, .2, .3, .4], 400),
        ("class,spc.1100,spc.1102,spc.1104,spc.1106\na,.1,.2,.3,.4\nb,.1,.1,.1,.1", [.1, .2, .3, .4], 1100),
        ("class,b1_count,b1_sum,b1_mean,b2_count,b2_sum,b2_mean\na,10,1,.1,10,2,.2", [.1, .2], None),
        ("class,SR_B2,SR_B3,SR_B4,ST_B10\na,.1,.2,.3,301", [.1, .2, .3], None),
        ("ID,scene_1,scene_2,scene_3\n1,.1,.2,.3\n2,.1,.1,.1\n3,.2,.2,.2", [.1, .2, .3], None),
        ("cell,B1,B2\n1012,.1,.2\n1057,.1,.1\n2300,.2,.2", [.1, .2], None),
        ("site,name,B2,B3\n201,a,.1,.2\n204,b,.1,.1\n207,c,.2,.2", [.1, .2], None),
        ("lon,lat,B2,B3\n13.1,52,.1,.2\n13.2,52,.1,.1\n13.3,52,.2,.2", [.1, .2], None),
        ('"",B2,B3\n1012,.1,.2\n1057,.1,.1\n2300,.2,.2', [.1, .2], None),
        ("class,b2,B3,b4,B8,B11\na,.1,.2,.3,.4,.5", [.1, .2, .3, .4, .5], None),
        ('WKT,class,B2,B3\n"POLYGON ((' + "500010 4000000, " * 99 + '5 4))",a,.1,.2', [.1, .2], None),
        ("nm,White,Dark,Soil\n482,9000,300,2000\n561,9100,310,2100", [9000, 9100], 482),
        ("nm,Reference,Sample\n482,90,30\n561,91,31", [90, 91], 482),
        ("nm,Dark current,white_ref,target,Reflectance\n482,100,1100,200,10\n561,100,2100,500,20", [.1, .2], 482),
        ("class,red,green,blue\na,.1,.2,.3\nb,.3,.4,.5", [.1, .2, .3], None),
        ("class,B1,B2\nwavelength,482,561\na,.1,.2", [.1, .2], 482),
        ("class,B1,B2\n,482,561\na,.1,.2", [.1, .2], 482),
        ("band,wavelength,a\nB1,482,.1\nB2,561,.2", [.1, .2], 482),
        ("wavelength,a,b\n482 nm,.1,.5\n561 nm,.2,.5", [.1, .2], 482),
        ("Pixel,nm,dark,reference,sample\n5,482,100,1100,200\n7,561,100,2100,500", [.1, .2], 482),
        ("0.4 5 2\n1 1 7\n2.4 4 7\nMeasured by J. Smith", [5, 1, 4], 400),
    ],
)  # fmt: skip
def test_only_the_bands_are_taken_for_bands(tmp_path, text, values, wavelengths):
    spectra = open_spectra(written(tmp_path, "a.csv", text))
    assert spectra.values[0].tolist() == pytest.approx(values)
    assert (None if spectra.wavelengths_nm is None else spectra.wavelengths_nm[0]) == wavelengths


@pytest.mark.parametrize(
    "text", ["x,y\n400,.1\n450,.2\n500,.3", "nm,dark,reference,sample\n400,0,1000,100\n450,0,1000,200\n500,0,1000,300"]
)
def test_a_folder_of_short_tables_or_of_counts_is_one_library(tmp_path, text):
    for name in ("leaf", "soil"):
        written(tmp_path, f"spectra/{name}.csv", text)
    spectra = open_spectra(str(tmp_path / "spectra"))
    assert (spectra.names, spectra.values[1].tolist()) == (("leaf", "soil"), [0.1, 0.2, 0.3])


def test_the_names_of_bands_may_run_down(tmp_path):
    spectra = open_spectra(written(tmp_path, "a.csv", "band,leaf,soil\nB3,0.1,0.2\nB4,0.3,0.4\nB8,0.5,0.6\n"))
    assert (spectra.names, spectra.band_names) == (("leaf", "soil"), ("B3", "B4", "B8"))
    assert spectra.values[0].tolist() == [0.1, 0.3, 0.5]


@pytest.mark.parametrize(
    ("headings", "scene", "order"),
    [
        ("B8,B4,B3,B2", {"band_names": ("B02", "B03", "B04", "B08")}, [3, 2, 1, 0]),
        ("B2,B3,B4,B8", {}, [0, 1, 2, 3]),
        ("Band_1,Band_3,Band_2,Band_4", {}, [0, 2, 1, 3]),
        ("BAND_1,BAND_2,BAND_3,BAND_4", {"band_names": ("B2", "B3", "B4", "B8")}, [0, 1, 2, 3]),
        ("B11,B2,B3,B8", {}, [1, 2, 3, 0]),
        ("B2,B3,B4,B8", {"wavelengths_nm": np.array([842.0, 665, 560, 490])}, [3, 2, 1, 0]),
        ("blue,green,nir,red", {}, [0, 1, 3, 2]),
        ("nir,red,green,blue", {"wavelengths_nm": np.array([475.0, 560, 842, 668])}, [3, 2, 0, 1]),
    ],
)
def test_bands_are_paired_by_name_or_else_by_order(tmp_path, headings, scene, order):
    np.testing.assert_array_equal(table(tmp_path, headings).on_bands_of(replace(SCENE, **scene)), VALUES[:, order])


def test_other_bands_of_the_same_count_are_refused(tmp_path):
    with pytest.raises(InputError, match="have the bands B2, B3, B4, B8, and the scene has B2, B3, B4, B5"):
        table(tmp_path, "B2,B3,B4,B8").on_bands_of(replace(SCENE, band_names=("B2", "B3", "B4", "B5")))


@pytest.mark.parametrize("layout", ["rows", "columns", "tidy"])
def test_a_table_over_the_limit_is_refused_by_its_opening(tmp_path, monkeypatch, layout):
    monkeypatch.setattr(limits, "MOST_SPECTRA", 300)
    monkeypatch.setattr(layouts, "OPENING", 500)

    def text(count, last):
        names, axis = [f"s{at}" for at in range(count)], range(400, 500, 10)
        lines = {
            "rows": [["name", *axis], *([name] + [0.5] * 10 for name in names)],
            "columns": [["nm", *names], *([nm] + [0.5] * count for nm in axis)],
            "tidy": [["sample", "nm", "value"], *([name, nm, 0.5] for name in names for nm in axis)],
        }[layout]
        return "\n".join(",".join(map(str, line)) for line in lines).removesuffix("0.5") + last

    assert len(open_spectra(written(tmp_path, "a.csv", text(300, "0.5"))).names) == 300
    # Had it been read whole, its last cell would be the complaint.
    with pytest.raises(InputError, match="has 301 spectra"):
        open_spectra(written(tmp_path, "a.csv", text(301, "never read")))
