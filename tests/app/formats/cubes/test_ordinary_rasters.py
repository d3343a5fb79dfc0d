import gc

import numpy as np
import pytest
import rasterio
import tifffile
from rasterio.control import GroundControlPoint

from algorithms import InputError
from app.formats.cubes.band_names import wavelengths_in
from app.formats.cubes.opening import open_scene
from tests.support.product_files import CUBE, GRID, NM, UTM, write_raster
from tests.support.scenes import envi_list, mixed_cube, open_raster, write_envi

PLANES, COUNTS = CUBE.transpose(2, 0, 1), np.round(CUBE * 1e4).astype("i2")


@pytest.mark.parametrize("form", ["pages", "compressed", "imagej", "array", "bands last"])
def test_every_full_page_of_a_tiff_is_a_band(tmp_path, form):
    path = tmp_path / "stack.tif"
    if form in ("pages", "compressed"):
        with tifffile.TiffWriter(path, byteorder=">") as file:
            for at, plane in enumerate(PLANES):
                if at in (0, 5):
                    file.write(plane[::2, ::2], subfiletype=1, metadata=None)
                file.write(plane, compression="zlib" if form == "compressed" else None, metadata=None)
    else:
        tifffile.imwrite(path, CUBE if form == "bands last" else PLANES, imagej=form == "imagej")
    np.testing.assert_array_equal(open_scene(str(path)).read(), CUBE)
    if form == "imagej":
        np.testing.assert_array_equal(open_scene(str(path), "3").read(), CUBE[..., 2:3])
    for share in (0.15, 0.6):
        (tmp_path / "cut.tif").write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
        with pytest.raises(InputError, match="truncated"):
            open_scene(str(tmp_path / "cut.tif")).read()


@pytest.mark.parametrize("header", ["DESIS-SPECTRAL_IMAGE.hdr", "DESIS-SPECTRAL_IMAGE.tif.hdr"])
def test_a_tiff_is_scaled_by_its_header_from_either_file(tmp_path, header):
    tiff = write_raster(tmp_path / "DESIS-SPECTRAL_IMAGE.tif", COUNTS, compress="deflate")
    (tmp_path / "DESIS-METADATA.xml").write_text("<hsi_doc><gainOfBand>1</gainOfBand></hsi_doc>")
    (tmp_path / header).write_text(
        "ENVI\nsamples = 9\nlines = 6\nbands = 12\nfile type = TIFF\n"
        "map info = {UTM, 1, 1, 5, 5, 1, 1, 2, "
        "North, WGS-84}\n"
        + envi_list("wavelength", NM) + envi_list("fwhm", [3] * 12) + envi_list("bbl", [0] + [1] * 11)
        + envi_list("data gain values", [1e-4] * 12)
    )  # fmt: skip
    for scene in (open_scene(str(tiff)), open_scene(str(tmp_path / header))):
        np.testing.assert_allclose(scene.read(), CUBE, atol=1e-4)
        assert (scene.georeference.transform, scene.bad_bands, scene.fwhm_nm[0], scene.wavelengths_nm[0]) == (
            GRID,
            {0},
            3,
            400,
        )


def test_the_header_of_a_raw_twin_does_not_scale_a_tiff(tmp_path):
    write_envi(tmp_path, COUNTS, dtype="<i2", extra="reflectance scale factor = 10000\n")
    np.testing.assert_array_equal(open_scene(str(write_raster(tmp_path / "cube.tif", CUBE))).read(), CUBE)


@pytest.mark.parametrize(
    ("pattern", "values", "expected"),
    [
        ("{} Nanometers", (455.5, 665), (455.5, 665)),
        ("Band 7 ({} Micrometers)", (0.482, 2.2), (482, 2200)),
        ("Resize (Band 120:a_2019.img) ({})", (1628.81, 1639), (1628.81, 1639)),
        ("Resize (Band 1:f) ({})", (0.45, 0.55), (450, 550)),
        ("R_{}nm", (450, 550), (450, 550)),
        ("Band {}", (450, 550), None),
        ("NDVI ({})", (2015, 2020), None),
        ("Layer ({})", (1, 2), None),
        ("{}", ("450 nm", "Alpha"), None),
    ],
)
def test_wavelengths_in_band_names(tmp_path, pattern, values, expected):
    names = [pattern.format(each) for each in values]
    scene = open_scene(str(write_envi(tmp_path, CUBE[..., :2], extra=envi_list("band names", names))))
    for found in (scene.wavelengths_nm, wavelengths_in(names).wavelengths_nm):
        assert expected == (None if found is None else pytest.approx(found))


@pytest.mark.parametrize(("layout", "axes"), [("BIL", (0, 2, 1)), ("bip", (0, 1, 2)), ("BSQ", (2, 0, 1))])
def test_esri_opens_from_either_file(tmp_path, layout, axes):
    data = tmp_path / f"cube.{layout.lower()}"
    data.write_bytes((-COUNTS).transpose(axes).astype(">i2").tobytes())
    text = (
        f"NROWS 6\nNCOLS 9\nNBANDS 12\nNBITS 16\nPIXELTYPE SIGNEDINT\nBYTEORDER M\nLAYOUT {layout}\nULXMAP "
        "600015\nULYMAP 4499985\nXDIM 30\nYDIM 30\n"
    )
    text += "WAVELENGTHS\n" + "\n".join(map(str, NM)) + "\nWAVELENGTHS_END\n"
    data.with_suffix(".hdr").write_text(text.lower() if layout.islower() else text)
    data.with_suffix(".prj").write_text(UTM.to_wkt(version="WKT1_ESRI"))
    for scene in (open_scene(str(data)), open_scene(str(data.with_suffix(".hdr")))):
        np.testing.assert_array_equal(scene.read(), -COUNTS)
        assert (scene.georeference.transform, scene.georeference.crs_name, scene.wavelengths_nm[0]) == (
            GRID,
            "EPSG:32633",
            400,
        )
    del scene  # Windows lets nobody shorten a mapped file
    gc.collect()
    data.write_bytes(data.read_bytes()[:-40])
    with pytest.raises(InputError, match="truncated"):
        open_scene(str(data))


@pytest.mark.parametrize("with_header", [False, True])
def test_crism_opens_from_its_label_or_image(tmp_path, with_header):
    stored = CUBE.copy()
    stored[:, 0] = stored[..., 0] = stored[3, 3, 3] = 65535
    header = write_envi(tmp_path, stored, "bil", extra=envi_list("wavelength", NM), name="frt")
    if not with_header:
        header.unlink()
    (tmp_path / "frt.lbl").write_text(
        'PDS_VERSION_ID = PDS3\nINSTRUMENT_ID = CRISM\n^IMAGE = "FRT.IMG"\nRECORD_BYTES = 36\n'
        "OBJECT = IMAGE\nLINES = 6\nLINE_SAMPLES = 9\nBANDS = 12\nSAMPLE_TYPE = PC_REAL\nSAMPLE_BITS = 32\n"
        "BAND_STORAGE_TYPE = LINE_INTERLEAVED\nEND_OBJECT = IMAGE\nEND\n"
    )
    for scene in (open_scene(str(tmp_path / name)) for name in ("frt.lbl", "frt.img")):
        np.testing.assert_array_equal(scene.read(), np.where(stored == 65535, np.nan, CUBE))
        assert (scene.bad_bands, scene.wavelengths_nm is not None) == ({0}, with_header)


def test_a_bare_array_has_its_bands_found_at_either_end(endmix, tmp_path):
    path, random = tmp_path / "cube.npy", np.random.default_rng(0)
    for seed in range(25):
        rows, cols, bands = *random.integers(6, 40, 2), random.choice([5, 8, 30, 120])
        cube = mixed_cube((rows, cols), bands=bands, seed=seed, snr_db=40)[0]
        # With as many bands as rows, the shape of a turned cube is that of an ordinary one.
        for stored in (cube, cube.transpose(2, 0, 1))[: 1 + (bands != rows)]:
            np.save(path, stored)
            scene = open_scene(str(path))
            assert np.array_equal(scene.read(), cube), seed
            assert stored is cube or "come first" in scene.notices[0].text, seed
            scene.file_cube.release()
    np.save(path, CUBE.transpose(0, 2, 1))
    np.testing.assert_allclose(endmix.info(path, "--axes", "rows,bands,cols", "--pixel", "2,3")["pixel"], CUBE[2, 3])
    assert "states the order" in endmix.refusal("info", write_envi(tmp_path, CUBE), "--axes", "bsq")


@pytest.mark.parametrize("raster_format", ["envi", "geotiff"])
def test_control_points_reach_the_exports(endmix, tmp_path, raster_format):
    points = [GroundControlPoint(row, col, 6e5 + 30 * col, 45e5 - 30 * row) for row, col in np.ndindex(3, 2)]
    path = write_raster(tmp_path / "a.tif", CUBE, grid=None, gcps=points, crs=UTM)
    endmix.run("pca", path, tmp_path / "out", "--format", raster_format, "--crop", "1-5,2-8")
    written = next((tmp_path / "out").glob("components.[it]??"))
    with open_raster(written) as raster:
        kept, system = raster.gcps
    x, y = rasterio.warp.transform(system or "EPSG:4326", UTM, [each.x for each in kept], [each.y for each in kept])
    expected = [(each.col - 2, each.row - 1, each.x, each.y) for each in points]
    np.testing.assert_allclose(np.c_[[(each.col, each.row) for each in kept], x, y], expected, atol=1e-3)
    assert endmix.info(written)["gcps"] == 6


@pytest.mark.parametrize(
    "placing",
    [
        "{UTM, 1, 1, 1640000, 13120000, 90, 90, 11, North, WGS-84, units=Feet}",
        "{UTM, 1, 1, 500000, 5800000, 30, 30, 59, North, North America 1983, units=Meters}",
        "{State Plane (NAD 83), 1, 1, 6500000, 1800000, 10, 10, 405, units=Feet}",
        "{Geographic Lat/Lon, 1, 1, 36000, 72000, 1, 1, WGS-84, units=Seconds}",
        "{Albers Conical Equal Area, 1, 1, 500000, 2000000, 30, 30, North America 1983, units=Meters}\n"
        "projection info = {9, 6378137, 6356752.3, 23, -96, 0, 0, 29.5, 45.5, North America 1983, Albers}",
    ],
)
def test_map_info_lands_where_gdal_puts_it_and_so_does_its_export(endmix, tmp_path, placing):
    header = write_envi(tmp_path, CUBE, extra=f"map info = {placing}\n")
    endmix.run("pca", header, tmp_path / "out")
    for path in (header.with_suffix(".img"), tmp_path / "out/components.img"):
        with rasterio.open(path) as raster:
            place = rasterio.warp.transform(raster.crs, "EPSG:4326", *([each] for each in raster.xy(3, 2, offset="ul")))
        np.testing.assert_allclose(
            open_scene(str(header)).georeference.longitude_latitude(2, 3), np.ravel(place), atol=1e-6
        )


def test_an_unknown_datum_is_doubted(endmix, tmp_path):
    header = write_envi(tmp_path, CUBE, extra="map info = {UTM, 1, 1, 5e5, 4e6, 2, 2, 54, North, Tokyo mean}\n")
    assert "Tokyo mean" in endmix.info(header)["doubts"][0]
