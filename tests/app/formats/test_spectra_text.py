from contextlib import suppress

import numpy as np
import pytest
from spectral.database.ecostress import read_ecostress_file

from algorithms import InputError
from app.formats.cubes.opening import open_scene
from app.formats.cubes.wavelength_lists import parse_wavelengths
from app.formats.rois.opening_and_saving import open_rois
from app.formats.spectra.opening import open_spectra
from app.model.notice import note
from tests.support.real_data import real
from tests.support.scenes import envi_list, mixed_cube, write_envi

PLOT = (
    "ENVI ASCII Plot File [Mon]\nColumn 1: Wavelength\nColumn 2: X:3 Y:4~~2##255,0,0\nColumn 3: grès\n"
    " 0.45 0.1 0.2\n 0.55 0.3 0.4\n"
)
ASTER = (
    "Name: Grès\nDescription: a long text\nthat wraps 2 lines\n\nX Units: Wavelength (micrometers)\n"
    "Y Units: Reflectence (percent)\nNumber of X Values: 3\nAdditional: none\n\n216.0\t50\n2.5 25\n0 0\n1.5 x\n0.4 10\n"
)
TABLE = "wavelength_nm,a,b\n450,0.1,0.2\n550,0.3,0.4\n650,0.5,0.6\n"
REGIONS = """<?xml version="1.0" encoding="UTF-8"?>
<RegionsOfInterest version="1.1">
 <Region name="prés" color="255,0,16"><GeometryDef><CoordSysStr>none</CoordSysStr>
  <Polygon><Exterior><LinearRing><Coordinates>1 0 5 0 5 3 1 3 1 0</Coordinates></LinearRing></Exterior>
  <Interior><LinearRing><Coordinates>2 1 3 1 3 2 2 2 2 1</Coordinates></LinearRing></Interior>
  </Polygon></GeometryDef></Region>
 <Region name="dots"><PixelDef><Coordinates>5 0 0 3</Coordinates></PixelDef></Region>
</RegionsOfInterest>"""


def written(tmp_path, name, text, encoding="utf-8"):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    return str(tmp_path / name)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-16"])
def test_envi_plots_and_aster_files(tmp_path, encoding):
    plot = open_spectra(written(tmp_path, "plot.txt", PLOT, encoding))
    assert (plot.names, plot.wavelengths_nm.tolist(), plot.values.tolist()) == (
        ("X:3 Y:4", "grès"),
        [450, 550],
        [[0.1, 0.3], [0.2, 0.4]],
    )
    aster = open_spectra(written(tmp_path, "rock.txt", ASTER, encoding))
    assert (aster.names, aster.wavelengths_nm.tolist(), aster.values.tolist()) == (
        ("Grès",),
        [216_000, 2500, 400],
        [[0.5, 0.25, 0.1]],
    )
    assert aster.notices == (note("rock.txt: Skipped 1 malformed rows, the first at line 13."),)


def test_splib07_finds_the_wavelengths_of_its_instrument(tmp_path):
    path = written(
        tmp_path, "ChapterM/alunite.txt", " splib07a Record=7: Alunite  GDS84   BECKb AREF\n 0.5\n-1.23e+034\n 0.7\n"
    )
    with pytest.raises(InputError, match="separate file"):
        open_spectra(path)
    for name, values in (("ASD", "1\n2\n3"), ("BECK", "0.4\n0.5\n0.6"), ("BECK_long", "1\n2\n3\n4")):
        written(tmp_path, f"splib07a_Wavelengths_{name}.txt", f" splib07a Record=1: Wavelengths\n{values}\n")
    spectra = open_spectra(path)
    assert (spectra.names, spectra.wavelengths_nm.tolist()) == (("Alunite GDS84 BECKb AREF",), [400, 500, 600])
    np.testing.assert_array_equal(spectra.values, [[0.5, np.nan, 0.7]])


def test_real_text_spectra():
    for path in real("libraries/ecostress").glob("*.txt"):
        ours, theirs = open_spectra(str(path)), read_ecostress_file(str(path))
        np.testing.assert_allclose(np.sort(ours.wavelengths_nm), np.sort(theirs.x) * 1000)
        np.testing.assert_allclose(np.sort(ours.values[0]), np.sort(theirs.y) / 100)
    assert sorted(open_spectra(str(path)).bands for path in real("libraries/aster_v2").iterdir()) == [2101, 2844]
    path = real("libraries/field/ribb00001.asd.txt")
    np.testing.assert_array_equal(open_spectra(str(path)).values[0], np.loadtxt(path, delimiter=";", skiprows=1)[:, 1])


@pytest.mark.parametrize(
    "text",
    [
        "400 to 600",
        "0.4, 0.5, 0.6",
        "400\n500\n600\n",
        "band;µm\n1;0,4\n2;0,5\n3;0,6\n",
        "ENVI\nwavelength = {400,500,600}\n",
    ],
)
def test_wavelength_lists(text):
    np.testing.assert_allclose(parse_wavelengths(text, "list", 3).wavelengths_nm, [400, 500, 600])


def test_envi_roi_xml(tmp_path):
    scene = open_scene(
        str(write_envi(tmp_path, mixed_cube((4, 6))[0], extra="map info = {UTM,1,1,5e5,4e6,2,2,11,North,WGS-84}"))
    )
    meadow, dots = open_rois(written(tmp_path, "rois.xml", REGIONS, "utf-16"), scene)
    assert (meadow.name, meadow.colour) == ("prés", "#ff0010")
    assert meadow.mask[:3].astype(int).tolist() == [[0, 1, 1, 1, 1, 0], [0, 1, 0, 1, 1, 0], [0, 1, 1, 1, 1, 0]]
    assert np.argwhere(dots.mask).tolist() == [[0, 5], [3, 0]]
    on_map = REGIONS.replace("none", scene.georeference.system.to_wkt()).replace(
        "1 0 5 0 5 3 1 3 1 0", "5e5 4e6 500004 4e6 500004 3999998 5e5 3999998"
    )
    assert np.argwhere(open_rois(written(tmp_path, "map.xml", on_map), scene)[0].mask).tolist() == [[0, 0], [0, 1]]


def mutated(text, random):
    pieces = [
        "",
        "{",
        "}",
        ",",
        ";",
        "\n",
        "=",
        "-",
        ".",
        '"',
        "e999",
        "nan",
        "9" * 25,
        "\x00",
        " ",
        "0",
        "²",
        "\t",
        ":",
    ]
    for _ in range(random.integers(1, 5)):
        at = random.integers(len(text) + 1)
        text = text[:at] + pieces[random.integers(len(pieces))] + text[at + random.choice([0, 1, 1, 3, 12]) :]
    return text


@pytest.mark.parametrize("seed", range(4))
def test_mutated_files_give_a_result_or_our_own_error(tmp_path, seed):
    extra = (
        envi_list("wavelength", [450, 550, 650]) + envi_list("fwhm", [9, 9, 9]) + envi_list("bbl", [1, 1, 0])
        + envi_list("default bands", [3, 2, 1]) + envi_list("data gain values", [2, 2, 2]) + "data ignore value = -1\n"
        + "map info = {UTM, 1, 1, 5e5, 4e6, 2, 2, 11, North, WGS-84, rotation=3}\nwavelength units = nm\n"
    )  # fmt: skip
    header = write_envi(tmp_path, mixed_cube((4, 6), bands=3)[0] * 100, dtype="<i2", extra=extra)
    scene, random, opened = open_scene(str(header)), np.random.default_rng(seed), 0
    readers = (
        ("cube.hdr", header.read_text(), lambda path: open_scene(path).read()),
        ("rois.xml", REGIONS, lambda path: open_rois(path, scene)),
        (
            "rois.geojson",
            '{"type": "Polygon", "coordinates": [[[1, 0], [5, 0], [5, 3], [1, 0]]]}',
            lambda path: open_rois(path, scene.unplaced()),
        ),
        *(
            ("spectra.txt", text, open_spectra)
            for text in (PLOT, ASTER, TABLE, "name;450;550,5\na;0,1;0,2\nb;0,3;0,4\n")
        ),
    )
    for name, text, read in readers * 120:
        with suppress(InputError):
            read(written(tmp_path, name, mutated(text, random)))
            opened += 1
    assert 100 < opened < 800, "the mutations should leave some files readable, and break others"
