"""Virtual rasters, netCDF's other layouts, ESRI's padding, and wavelengths in unusual places."""

import json
import struct

import netCDF4
import numpy as np
import pytest
import rasterio
import rasterio.shutil

from algorithms import InputError
from app.engine.preparation.typed_overrides import TypedOverrides
from app.formats.cubes.band_names import wavelengths_in
from app.formats.cubes.choices import SeveralDatesError
from app.formats.cubes.opening import open_scene
from app.formats.pointers import OutsideFolderError, PointerError, allowance_for, allowing
from app.model.dates import date_of
from tests.support.product_files import CUBE, GRID, NM, UTM, X, Y, write_dates, write_netcdf, write_raster
from tests.support.scenes import envi_list, write_envi

COUNTS = np.round(CUBE * 1e4).astype("<i2")
ESRI = "NROWS 6\nNCOLS 9\nNBANDS 12\nNBITS 16\nBYTEORDER I\n{}\nULXMAP 600015\nULYMAP 4499985\nXDIM 30\nYDIM 30\n"


def write_vrt(path, sources, kind="Float64", inside=""):
    bands = "".join(
        f'<VRTRasterBand dataType="{kind}" band="{at}">{inside}<SimpleSource><SourceFilename relativeToVRT="1">{name}'
        f"</SourceFilename><SourceBand>{band}</SourceBand></SimpleSource></VRTRasterBand>"
        for at, (name, band) in enumerate(sources, 1)
    )
    path.parent.mkdir(exist_ok=True)
    path.write_text(f'<VRTDataset rasterXSize="9" rasterYSize="6">{bands}</VRTDataset>')
    return str(path)


def test_a_virtual_raster_takes_the_wavelengths_and_scale_of_its_sources(tmp_path):
    header = write_envi(
        tmp_path, COUNTS, dtype="<i2", extra=envi_list("wavelength", NM) + "reflectance scale factor=1e4\n"
    )
    scene = open_scene(write_vrt(tmp_path / "a.vrt", [("cube.img", 8), ("cube.img", 3)], "Int16"))
    np.testing.assert_allclose(scene.read(), CUBE[..., [7, 2]], atol=1e-4)
    assert scene.wavelengths_nm.tolist() == NM[[7, 2]].tolist()
    assert header in scene.source.files


def test_a_virtual_raster_keeps_the_rule_for_pointers(tmp_path):
    write_raster(tmp_path / "private/a.tif", CUBE)
    path = write_vrt(tmp_path / "own/a.vrt", [("../private/a.tif", 2)])
    for each in (path, write_vrt(tmp_path / "own/outer.vrt", [("a.vrt", 1)])):
        with pytest.raises(OutsideFolderError):
            open_scene(each)
        with allowing([allowance_for(str(tmp_path / "private"))]):
            np.testing.assert_array_equal(open_scene(each).read(), CUBE[..., 1:2])
    with pytest.raises(PointerError, match="not a local file"):
        open_scene(write_vrt(tmp_path / "own/b.vrt", [("/vsizip/a.zip/a.tif", 1)]))
    with pytest.raises(InputError, match=r"gone\.tif is missing"):
        open_scene(write_vrt(tmp_path / "own/c.vrt", [("gone.tif", 1)]))


def test_a_virtual_rasters_overviews_are_not_opened(tmp_path):
    write_raster(tmp_path / "a.tif", CUBE)
    inside = "<Overview><SourceFilename>../elsewhere.tif</SourceFilename></Overview>"
    assert open_scene(write_vrt(tmp_path / "a.vrt", [("a.tif", 1)], inside=inside)).bands == 1


def images(names, dimensions="y x", values=CUBE, **attributes):
    return {name: (dimensions, values[..., at], attributes) for at, name in enumerate(names)}


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize(
    ("names", "wavelengths"),
    [
        (["rhos_443", "rhos_865", "rhos_1610"], [443, 865, 1610]),
        ([f"Band{at + 1}" for at in range(12)], None),
        (["B04", "B08", "B8A", "B11"], None),
        (["green", "red", "nir", "swir16"], None),
    ],
)
def test_like_variables_are_one_cube_and_the_corrected_ones_come_first(tmp_path, kind, names, wavelengths):
    others = images(["rhot_443", "rhot_865", "rhot_945", "rhot_1610", "sza", "l2_flags"], values=2 * CUBE)
    variables = others | images(names) | {"x": ("x", X), "y": ("y", Y), "crs": ("", np.int32(0), {"crs_wkt": UTM.wkt})}
    scene = open_scene(str(path := write_netcdf(tmp_path / "a.nc", variables, kind)))
    np.testing.assert_array_equal(scene.read(), CUBE[..., : len(names)])
    np.testing.assert_array_equal(scene.wavelengths_nm, wavelengths)
    assert (scene.band_names, scene.georeference.transform) == (tuple(names), GRID)
    np.testing.assert_array_equal(open_scene(str(path), scene.source.variable).read(), scene.read())
    np.testing.assert_array_equal(open_scene(f"{path}#rhot").read(), 2 * CUBE[..., :4])


def test_variables_that_are_packed_differently_agree_with_netcdf4(tmp_path):
    variables = {
        f"Rrs_{nm}": ("y x", COUNTS[..., at], {"scale_factor": 1e-4 / (at + 1), "_FillValue": COUNTS[at, at, at]})
        for at, nm in enumerate((412, 443, 490))
    }
    with netCDF4.Dataset(path := write_netcdf(tmp_path / "a.nc", variables)) as file:
        expected = np.dstack([file[name][:].filled(np.nan) for name in variables])
    np.testing.assert_allclose(open_scene(str(path)).read(), expected, rtol=1e-6)


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_several_times_are_dates(tmp_path, kind):
    with pytest.raises(SeveralDatesError, match="3 dates: 2023-06-02, 2023-06-12, 2023-07-02"):
        open_scene(path := str(write_dates(tmp_path / "a.nc", kind=kind)))
    for wanted in ("2023-06-12", "2", "reflectance@2023-06-12"):
        np.testing.assert_allclose((scene := open_scene(path, wanted)).read(), 0.9 * CUBE)
        assert (date_of(scene), scene.source.variable) == ("2023-06-12", "reflectance@2023-06-12")
    with pytest.raises(InputError, match="no date '2024-01-01'"):
        open_scene(path, "2024-01-01")


def test_a_variable_for_each_band_may_have_dates_too(tmp_path):
    variables = images(["red", "nir", "swir1"], "time y x", np.stack([CUBE, 2 * CUBE]))
    variables["time"] = ("time", [0.5, 36.0], {"units": "hours since 2020-02-28 00:00:00"})
    scene = open_scene(f"{write_netcdf(tmp_path / 'a.nc', variables)}#2020-02-29")
    np.testing.assert_array_equal(scene.read(), 2 * CUBE[..., :3])


def padded(values, *extra):
    return np.pad(values, [(0, each) for each in extra], constant_values=77)


@pytest.mark.parametrize("name", ["a.hdr", "a.bil.hdr"])
@pytest.mark.parametrize(
    ("keys", "stored"),
    [
        ("LAYOUT BIL", COUNTS.transpose(0, 2, 1)),
        ("BANDROWBYTES 20\nTOTALROWBYTES 244", padded(padded(COUNTS.transpose(0, 2, 1), 0, 0, 1).reshape(6, -1), 0, 2)),
        ("LAYOUT BIP\nTOTALROWBYTES 222", padded(COUNTS.reshape(6, -1), 0, 3)),
        ("LAYOUT BSQ\nBANDGAPBYTES 10", padded(COUNTS.transpose(2, 0, 1).reshape(12, -1), 0, 5)),
    ],
)
def test_esri_rasters_may_be_padded_and_their_header_named_either_way(tmp_path, name, keys, stored):
    (tmp_path / "a.bil").write_bytes(stored.tobytes())
    (tmp_path / name).write_text(ESRI.format(keys))
    (tmp_path / "a.prj").write_text(UTM.to_wkt().replace("WGS 84 / UTM", "Réseau / UTM"), "latin-1")
    for opened in (name, "a.bil"):
        np.testing.assert_array_equal((scene := open_scene(str(tmp_path / opened))).read(), COUNTS)
        assert (scene.georeference.transform, scene.georeference.system) == (GRID, UTM)
        assert not any(each.is_doubt for each in scene.notices)


def test_an_esri_header_that_is_cut_anywhere_is_right_refused_or_doubted(tmp_path):
    (tmp_path / "a.bil").write_bytes(COUNTS.transpose(0, 2, 1).tobytes())
    (tmp_path / "a.prj").write_text(UTM.to_wkt())
    whole, right = ESRI.format("LAYOUT BIL"), []
    for length in range(1, len(whole)):
        (tmp_path / "a.hdr").write_text(whole[:length])
        try:
            scene = open_scene(str(tmp_path / "a.bil"))
        except InputError:
            continue
        right += [] if any(each.is_doubt for each in scene.notices) else [scene.georeference.transform]
    assert right == [GRID]


def test_a_list_of_aviris_wavelengths_that_is_cut_short_is_doubted(tmp_path):
    header = write_envi(tmp_path, np.ones((1, 2, 24)), name="f080101t01p00r01rdn_sc01")
    (tmp_path / "f080101t01p00r01rdn.spc").write_text("".join(f"{400 + at} 9.8 {at + 1}\n" for at in range(20)) + "42")
    assert any("20 wavelengths for 24 bands" in each.text for each in open_scene(str(header)).notices if each.is_doubt)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("Band_503 Band_510 Band_519", [503, 510, 519]),
        ("b450 b550 b650", [450, 550, 650]),
        ("Blue_475 NIR_842 RedEdge_717", [475, 842, 717]),
        ("B4_665 B8_833", [665, 833]),
        ("X0.45 X0.55 X1.65", [450, 550, 1650]),
        ("Band_1 Band_2 Band_3", None),
        ("Band_401 Band_402 Band_403 Band_420", None),
        ("b2015 b2018 b2020", None),
        ("depth_500 depth_1000", None),
    ],
)
def test_a_number_in_a_bands_name_is_a_wavelength_only_if_it_can_be(names, expected):
    np.testing.assert_array_equal(wavelengths_in(names.split()).wavelengths_nm, expected)


@pytest.mark.parametrize(("listed", "key"), [("eo:bands", "center_wavelength"), ("bands", "eo:center_wavelength")])
def test_a_stac_item_gives_wavelengths_to_its_own_asset_alone(tmp_path, listed, key):
    asset = {"href": "https://example.com/x/scene.tif?token=1", listed: [{key: nm / 1000} for nm in NM]}
    (tmp_path / "item.json").write_text(json.dumps({"stac_version": "1.0.0", "assets": {"cube": asset}}))
    np.testing.assert_allclose(open_scene(str(write_raster(tmp_path / "scene.tif", CUBE))).wavelengths_nm, NM)
    assert open_scene(str(write_raster(tmp_path / "other.tif", CUBE))).wavelengths_nm is None


def test_an_alpha_band_needs_no_wavelength(tmp_path):
    path = write_raster(tmp_path / "a.tif", np.dstack([CUBE[..., :3], np.arange(54).reshape(6, 9) > 2]))
    with rasterio.open(path, "r+") as raster:
        raster.descriptions = ("Band_475", "Band_560", "Band_668", "Alpha")
    scene = open_scene(str(path))
    assert (scene.wavelengths_nm[scene.good_bands].tolist(), scene.valid.sum()) == ([475, 560, 668], 51)
    for typed in ("450,550,650", "450 to 650", "450,550,650,999"):
        assert TypedOverrides(wavelengths=typed).applied_to(scene).wavelengths_nm[:3].tolist() == [450, 550, 650]


@pytest.mark.parametrize("order", "<>")
def test_erdas_files_of_either_byte_order_keep_their_grid(tmp_path, order):
    header = struct.pack(f"{order}6s2H6x2i", b"HEAD74", 2, 12, 9, 6).ljust(112, b"\0")
    whole = (
        header
        + struct.pack(f"{order}4f", X[0], Y[0], 30, 30)
        + COUNTS.transpose(0, 2, 1).astype(f"{order}i2").tobytes()
    )
    (tmp_path / "a.lan").write_bytes(whole)
    np.testing.assert_array_equal((scene := open_scene(str(tmp_path / "a.lan"))).read(), COUNTS)
    assert (scene.georeference.transform, scene.georeference.crs) == (GRID, None)
    (tmp_path / "b.lan").write_bytes(whole[:-5])
    with pytest.raises(InputError, match="truncated"):
        open_scene(str(tmp_path / "b.lan"))


def test_a_virtual_rasters_bands_keep_their_own_type_fill_and_scale(tmp_path):
    write_raster(tmp_path / "s_450nm.tif", COUNTS[..., 0], nodata=COUNTS[0, 0, 0])
    with rasterio.open(tmp_path / "s_450nm.tif", "r+") as raster:
        raster.scales = (1e-4,)
    write_raster(tmp_path / "s_550nm.tif", np.where(np.eye(6, 9, 1), -9999, CUBE[..., 1]))
    path = tmp_path / "a.vrt"
    write_vrt(path, [("s_450nm.tif", 1), ("s_550nm.tif", 1)], inside="<NoDataValue>-9999</NoDataValue>")
    path.write_text(path.read_text().replace("Float64", "Int16", 1).replace("-9999", str(COUNTS[0, 0, 0]), 1))
    for opened in (str(path), write_vrt(tmp_path / "outer.vrt", [("a.vrt", 1), ("a.vrt", 2)])):
        np.testing.assert_allclose((scene := open_scene(opened)).read()[3, 7], CUBE[3, 7, :2], atol=1e-4)
        assert scene.wavelengths_nm.tolist() == [450, 550]
    assert np.isnan(open_scene(str(path)).read()[0, :2]).tolist() == [[True, False], [False, True]]


def test_a_virtual_raster_that_names_itself_is_refused(tmp_path):
    with pytest.raises(PointerError):
        open_scene(write_vrt(tmp_path / "a.vrt", [("a.vrt", 1)]))


def test_gdals_netcdf_opens_as_gdal_reads_it(tmp_path):
    rasterio.shutil.copy(write_raster(tmp_path / "a.tif", CUBE), tmp_path / "a.nc", driver="netCDF")
    scene = open_scene(str(tmp_path / "a.nc"))
    np.testing.assert_array_equal(scene.read(slice(1, None, 2)), CUBE[1::2])
    assert (scene.georeference.transform, scene.georeference.system) == (GRID, UTM)


@pytest.mark.parametrize(
    ("others", "opened"),
    [
        (["ST_B10"], ["SR_B1", "SR_B2", "SR_B3"]),
        ([f"solar_flux_band_{at}" for at in range(5)], ["Oa01_radiance", "Oa02_radiance", "Oa03_radiance"]),
        (["TUR_Nechad_665", "TUR_Nechad_704", "TUR_Nechad_740", "chl"], ["rhot_443", "rhot_865"]),
        (["view_zenith_B1", "view_zenith_B2"], ["B1", "B2"]),
    ],
)
def test_other_quantities_are_not_stacked_with_bands(tmp_path, others, opened):
    path = write_netcdf(tmp_path / "a.nc", images(others) | images(opened))
    assert open_scene(str(path)).band_names == tuple(opened)
    assert open_scene(f"{path}#{others[0]},{opened[0]}").band_names == (others[0], opened[0])


def test_open_data_cubes_fill_and_repeated_days(tmp_path):
    values = np.stack([COUNTS] * 3)
    values[:, 0, 0] = -999
    variables = images(["red", "nir"], "time y x", values, nodata=-999)
    variables["time"] = ("time", [20230602, 20230602, 20230702])
    with pytest.raises(SeveralDatesError, match=r"2023-06-02, 2023-06-02\.2, 2023-07-02"):
        open_scene(path := str(write_netcdf(tmp_path / "a.nc", variables)))
    assert np.isnan(open_scene(path, "2023-06-02.2").read()).any(axis=2).sum() == 1


def test_a_stac_item_gives_its_scale_and_is_doubted_if_cut_short(tmp_path):
    asset = {"href": "my%20scene.tif", "eo:bands": [{"center_wavelength": nm / 1000} for nm in NM]}
    item = json.dumps({"assets": {"a": asset | {"raster:bands": [{"scale": 1e-4, "offset": -0.1}] * 12}}})
    (tmp_path / "item.json").write_text(item)
    path = str(write_raster(tmp_path / "my scene.tif", COUNTS + 1000))
    np.testing.assert_allclose(open_scene(path).read(), CUBE, atol=1e-4)
    (tmp_path / "item.json").rename(tmp_path / "my scene.json").write_text(item[:90])
    assert any("cut short" in each.text for each in open_scene(path).notices if each.is_doubt)


def test_an_esri_raster_may_be_placed_by_a_world_file(tmp_path):
    (tmp_path / "a.bil").write_bytes(COUNTS.transpose(0, 2, 1).tobytes())
    (tmp_path / "a.hdr").write_text(ESRI.format("").partition("ULXMAP")[0] + "END")
    (tmp_path / "a.blw").write_text("30\n0\n0\n-30\n600015\n4499985\n")
    assert open_scene(str(tmp_path / "a.bil")).georeference.transform == GRID
