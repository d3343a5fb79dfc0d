import gzip

import numpy as np
import pytest
import rasterio

from algorithms import InputError
from app.formats.cubes.opening import open_scene
from tests.support.real_data import real
from tests.support.scenes import ENVI_TYPES, open_raster, read_raster, write_envi

CUBE = np.arange(1.0, 61).reshape(4, 5, 3)
SPECTRAL = "wavelength units = nm\nwavelength = {450.5, 550.5, 650.5}\n"
WAVELENGTHS = [450.5, 550.5, 650.5]


def opened(path):
    return open_scene(str(path))


def edited(header, old, new):
    text = header.read_text(encoding="utf-8")
    assert old in text
    header.write_text(text.replace(old, new), encoding="utf-8")
    return header


@pytest.mark.parametrize("interleave", ["bsq", "bil", "bip"])
@pytest.mark.parametrize("dtype", [order + kind for kind in ENVI_TYPES for order in "<>"])
def test_every_layout(tmp_path, interleave, dtype):
    scene = opened(write_envi(tmp_path, CUBE, interleave, dtype, offset=7))
    np.testing.assert_array_equal(scene.read(), CUBE)
    np.testing.assert_array_equal(scene.read(slice(1, 4, 2), slice(2, 5), [2, 0]), CUBE[1:4:2, 2:5][:, :, [2, 0]])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("samples", "SAMPLES"),
        ("= bil", "= Bil"),
        ("ENVI\n", "ENVI\n; bands = 9\n"),
        ("450.5, ", "450.5,\n; a comment, 17 }\n"),
        ("450.5, ", "450.5, ; blue, 1st\n"),
        ("bands = 3", "bands = 3 ; visible only"),
        ("{450.5, ", "{\n 450.5,\n"),
        ("wavelength = {", "wavelength =\n{"),
        ("650.5}", "650.5,}"),
        ("450.5, 550.5, 650.5", "450,5, 550,5, 650,5"),
        ("450.5, 550.5, 650.5", "450,5; 550,5; 650,5"),
        ("450.5, 550.5, 650.5", "450.5,550.5,650.5"),
        ("ENVI\n", "ENVI\ndescription = {" + "long = line, " * 2000 + "}\n"),
        ("ENVI\n", "ENVI\ndata ignore value =\nbbl = {}\nmap info = \n"),
        ("nm\nwavelength = {450.5, 550.5, 650.5}", "Micrometers\nwavelength = {0.4505, 0.5505, 0.6505}"),
    ],
    ids=lambda text: text[:24],
)
def test_header_quirks(tmp_path, old, new):
    scene = opened(edited(write_envi(tmp_path, CUBE, "bil", extra=SPECTRAL), old, new))
    np.testing.assert_array_equal(scene.read(), CUBE)
    np.testing.assert_allclose(scene.wavelengths_nm, WAVELENGTHS)
    assert scene.notices == ()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    extra = "description = {5 µm}\nwavelength units = µm\nwavelength = {150, 200.5, 216}\n"
    header = write_envi(tmp_path, CUBE, extra=extra, name="été 1")
    header.write_bytes(header.read_text(encoding="utf-8").replace("\n", line_end).encode(encoding))
    assert opened(header).wavelengths_nm.tolist() == [150_000, 200_500, 216_000]


@pytest.mark.parametrize(
    ("header_name", "data_name"),
    [("cube.HDR", "cube.IMG"), ("cube.img.hdr", "cube.img"), ("cube.hdr", "cube.rfl"), ("a.1.hdr", "a.1")],
)
def test_either_file_finds_the_other(tmp_path, header_name, data_name):
    write_envi(tmp_path, CUBE).rename(tmp_path / header_name)
    (tmp_path / "cube.img").rename(tmp_path / data_name)
    for name in (header_name, data_name):
        np.testing.assert_array_equal(opened(tmp_path / name).read(), CUBE)


def test_two_possible_data_files_are_not_guessed_between(tmp_path):
    header = write_envi(tmp_path, CUBE)
    (tmp_path / "cube.dat").write_bytes(b"0" * 240)
    with pytest.raises(InputError, match=r"cube\.dat and cube\.img"):
        opened(header)


@pytest.mark.parametrize("dtype", ["<i2", ">i2", "<f4", ">f4"])
def test_a_missing_byte_order_is_inferred(tmp_path, dtype):
    scene = opened(edited(write_envi(tmp_path, CUBE, dtype=dtype), "byte order", "; byte order"))
    np.testing.assert_array_equal(scene.read(), CUBE)
    assert "byte order" in scene.notices[0].text


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("interleave = bsq\n", "", "interleave"),
        ("lines = 4", "lines = 5", "holds 240 bytes, and its header describes 300"),
        ("lines = 4", "lines = 4000000000000", "truncated"),
        ("lines = 4", "lines = four", "'lines' should be a number"),
        ("lines = 4", "lines = -4", "whole number"),
        ("data type = 4", "data type = 6", "complex"),
        ("ENVI\n", "NROWS 4\n", "not an ENVI header"),
        ("650.5}", "650.5", "never closed"),
        ("ENVI\n", "ENVI\nmajor frame offsets = {4, 0}\n", "pads its lines"),
        ("ENVI\n", "ENVI\ndata gain values = {2, 3}\n", "2 entries for 3 bands"),
    ],
)
def test_refusals_name_the_cause(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        opened(edited(write_envi(tmp_path, CUBE, extra=SPECTRAL), old, new))


@pytest.mark.parametrize(
    ("old", "new", "notice"),
    [
        ("lines = 4", "lines = 3", "describes only 180"),
        ("units = nm", "units = Unknown", "taken as nm"),
        ("wavelength units = nm\n", "", "taken as nm"),
        (", 650.5", "", "2 entries for 3 bands"),
    ],
)
def test_doubts_get_one_notice(tmp_path, old, new, notice):
    (given,) = opened(edited(write_envi(tmp_path, CUBE, extra=SPECTRAL), old, new)).notices
    assert notice in given.text


@pytest.mark.parametrize(
    ("extra", "expected"),
    [
        ("reflectance scale factor = 100\n", CUBE / 100),
        ("data gain values = {2, 3, 4}\ndata offset values = {1, 0, -1}\n", CUBE * [2, 3, 4] + [1, 0, -1]),
        ("data gain values = {0.01, 0.01, 0.01}\nreflectance scale factor = 100\n", CUBE / 100),
        ("data gain values = {1, 1, 1}\nreflectance scale factor = 100\n", CUBE / 100),
    ],
)
def test_scaling_is_applied_once(tmp_path, extra, expected):
    scene = opened(write_envi(tmp_path, CUBE, dtype="<i2", extra=extra))
    np.testing.assert_allclose(scene.read(), expected)
    assert "scaled by" in scene.notices[0].text


def test_no_data_is_compared_before_scaling(tmp_path):
    cube = CUBE.copy()
    cube[1, 2] = -1.23e34
    extra = (
        "data ignore value = -1.23e34\nreflectance scale factor = 10\nbbl = {1.0, 0.0, 1.0}\ndefault bands = {2,1,0}"
    )
    scene = opened(write_envi(tmp_path, cube, extra=extra))
    assert np.argwhere(np.isnan(scene.read()).any(axis=2)).tolist() == [[1, 2]]
    assert scene.bad_bands == {1}
    assert scene.display_bands is None


def test_zero_is_no_data_only_where_it_fills_a_pixel(tmp_path):
    cube = CUBE.copy()
    cube[0, 0], cube[1, 1, 0] = 0, 0
    values = opened(write_envi(tmp_path, cube, dtype="<u2", extra="data ignore value = 0\n")).read()
    assert np.isnan(values[0, 0]).all()
    assert values[1, 1].tolist() == cube[1, 1].tolist()


def test_zero_fill_that_lacks_a_band_is_still_no_data(tmp_path):
    cube = CUBE.astype(float)
    cube[0, 0], cube[0, 0, 1] = 0, np.nan
    assert np.isnan(opened(write_envi(tmp_path, cube, extra="data ignore value = 0\n")).read()[0, 0]).all()


@pytest.mark.parametrize("fill", [-9999, 0, 32767, np.nan])
def test_undeclared_fill_and_empty_bands_are_found(tmp_path, fill):
    cube = np.random.default_rng(0).uniform(100, 900, (9, 8, 10)).round()
    cube[:2], cube[:, :, 3], cube[:, :, 7] = fill, 0, np.nan
    scene = opened(write_envi(tmp_path, cube))
    assert scene.bad_bands == {3, 7}
    assert np.isnan(scene.pixels()).any(axis=1).tolist() == [True] * 16 + [False] * 56
    assert "bands 4, 8" in scene.notices[-1].text


def test_gzip(tmp_path):
    header = write_envi(tmp_path, CUBE, extra="file compression = 1\n")
    (tmp_path / "cube.img").write_bytes(gzip.compress((tmp_path / "cube.img").read_bytes()))
    np.testing.assert_array_equal(opened(header).read(), CUBE)


@pytest.mark.parametrize(
    "map_info",
    [
        "UTM, 1.5, 2.5, 395784.1, 3778085.3, 2, 3, 11, North, WGS-84",
        "UTM, 1, 1, 736600.089, 4078126.75, 2.7, 2.7, 12, South, WGS-84, units=Meters, rotation=-66.0",
        "UTM, 1, 1, 500, 700, 2, 2, 12, North, North America 1983, units=Meters, rotation=180",
        "Geographic Lat/Lon, 1, 1, 13.06, 52.39, 0.001, 0.002, WGS-84, units=Degrees",
    ],
)
def test_map_info_is_read_as_gdal_reads_it(tmp_path, map_info):
    placed = opened(write_envi(tmp_path, CUBE, extra=f"map info = {{{map_info}}}\n")).georeference
    with rasterio.open(tmp_path / "cube.img") as raster:
        np.testing.assert_allclose(placed.transform, raster.transform.to_gdal(), atol=1e-9)
        assert placed.crs_name == f"EPSG:{raster.crs.to_epsg()}"


@pytest.mark.parametrize(
    "name",
    [
        "Radiometric_8x2_1x1.dat",
        "ang20140912t192359_corr_v1c_img_400-410_10-20.img",
        "ang20150420t182808_corr_v1e_img_4200-4210_70-80.img",
        "caltech_425_7_7_nm",
        "caltech_4_100_150_nm",
        "corn-kernel-hyperspectral.raw",
        "envi",
        "f080702t01p00r08rdn_c_sc01_ort_img_123_456.img",
    ],
)
def test_real_files_agree_with_gdal(name):
    path = real(f"formats/envi/{name}")
    scene, expected = opened(path), read_raster(path).astype(float)
    with open_raster(path) as raster:
        np.testing.assert_array_equal(scene.read(), np.where(expected == raster.nodata, np.nan, expected))
        stated = np.array([float(raster.tags(band)["wavelength"]) for band in raster.indexes])
        np.testing.assert_allclose(scene.wavelengths_nm, stated * (1000 if stated[0] < 100 else 1))
        if raster.crs:
            np.testing.assert_allclose(scene.georeference.transform, raster.transform.to_gdal())
            assert scene.georeference.system.to_epsg() == raster.crs.to_epsg()


def test_more_data_than_the_header_describes_is_a_doubt(endmix, tmp_path):
    facts = endmix.info(edited(write_envi(tmp_path, CUBE), "data type = 4", "data type = 2"))
    (text,) = facts["doubts"]
    assert "header describes only" in text
    assert text in facts["notices"]
    assert f"notice: [doubt] {text}" in endmix("info", tmp_path / "cube.hdr").splitlines()
