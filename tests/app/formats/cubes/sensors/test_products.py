"""Real files where we have them; otherwise files built here to each product's documented layout."""

import json
import struct

import h5py
import numpy as np
import pytest
import rasterio
import shapely
import spectral

from algorithms import InputError
from app.formats.cubes.opening import open_scene
from app.formats.rois.opening_and_saving import open_rois
from app.formats.spectra.opening import is_spectra
from tests.support.long_cases import long
from tests.support.real_data import real
from tests.support.scenes import mixed_cube, open_raster, read_raster

CUBE = mixed_cube((6, 9), bands=12)[0].astype(np.float32)
WAVELENGTHS = np.linspace(400, 2380, 12)
GRID = (600000.0, 30.0, 0.0, 4500000.0, 0.0, -30.0)


def write_tiff(path, cube, **profile):
    placing = {"crs": "EPSG:32633", "transform": rasterio.Affine.from_gdal(*GRID)}
    size = {"height": cube.shape[0], "width": cube.shape[1], "count": cube.shape[2], "dtype": cube.dtype}
    with rasterio.open(path, "w", driver="GTiff", **size, **placing, **profile) as raster:
        raster.write(cube.transpose(2, 0, 1))
    return path


def check(scene, values=CUBE, wavelengths=WAVELENGTHS, grid=GRID, crs="EPSG:32633", tolerance=1e-6):
    np.testing.assert_allclose(scene.read(), values, atol=tolerance)
    np.testing.assert_allclose(
        scene.read(slice(1, 6, 2), slice(2, 9, 3), [7, 1]), values[1::2, 2::3][:, :, [7, 1]], atol=tolerance
    )
    np.testing.assert_allclose(scene.wavelengths_nm, wavelengths, atol=0.01)
    placed = scene.georeference
    assert (placed and (placed.transform, placed.crs_name)) == (grid and (grid, crs))


@pytest.mark.parametrize("place", ["tags", "imagery", "envi", "sidecar", "descriptions"])
def test_geotiff_wavelengths_and_scales(tmp_path, place):
    path = write_tiff(tmp_path / "cube.tif", np.round((CUBE - 0.1) * 1e4).astype("int16"))
    listed = "{" + ", ".join(map(str, WAVELENGTHS)) + "}"
    with rasterio.open(path, "r+") as raster:
        raster.scales, raster.offsets = [1e-4] * 12, [0.1] * 12
        for band, centre in enumerate(WAVELENGTHS, start=1):
            if place == "tags":
                raster.update_tags(band, WAVELENGTH=centre / 1000, Wavelength_Units="Micrometers")
            elif place == "imagery":
                raster.update_tags(band, ns="IMAGERY", CENTRAL_WAVELENGTH_UM=centre / 1000)
            elif place == "descriptions":
                raster.set_band_description(band, f"band {band} ({centre} Nanometers)")
        if place == "envi":
            raster.update_tags(ns="ENVI", wavelength=listed, wavelength_units="nm")
    if place == "sidecar":
        (tmp_path / "cube.hdr").write_text(f"ENVI\nwavelength = {listed}\n")
    check(open_scene(str(path)), tolerance=1e-4)


def test_a_cut_tiff_is_refused(tmp_path):
    path = write_tiff(tmp_path / "cube.tif", np.tile(CUBE, (9, 9, 1)))
    path.write_bytes(path.read_bytes()[:50_000])
    with pytest.raises(InputError, match="truncated"):
        open_scene(str(path))


@pytest.fixture
def emit(tmp_path):
    """Its lookup table turns the swath a quarter turn, inside an empty border."""
    rows, cols = (np.pad(np.rot90(index) + 1, 1) for index in np.indices((6, 9)))
    with h5py.File(tmp_path / "EMIT_L2A_RFL.nc", "w") as file:
        file["reflectance"] = np.where(np.arange(12) == 5, np.float32(-0.01), CUBE)
        file["reflectance"][0, 0] = -9999
        file["sensor_band_parameters/wavelengths"] = WAVELENGTHS
        file["location/glt_x"], file["location/glt_y"] = cols, rows
        file.attrs.update(
            geotransform=[-116.5, 0.0005, 0, 32.8, 0, -0.0005],
            spatial_ref=np.bytes_(rasterio.CRS.from_epsg(4326).to_wkt()),
        )
    return tmp_path / "EMIT_L2A_RFL.nc"


@pytest.mark.parametrize(("raster_format", "suffix"), [*long(("envi", "img")), ("geotiff", "tif")])
@pytest.mark.long
def test_emit_is_exported_on_its_map_grid(endmix, emit, tmp_path, raster_format, suffix):
    facts = endmix.info(emit)
    assert (facts["rows"], facts["cols"], facts["bad_bands"], facts["transform"]) == (6, 9, [5], None)
    endmix.run("ice", emit, tmp_path / "map", "--format", raster_format, "--figures", "svg", count=3)
    np.save(tmp_path / "swath.npy", open_scene(str(emit)).read())
    endmix.run("unmix", tmp_path / "swath.npy", tmp_path / "swath", endmembers=tmp_path / "map/endmembers.sli")
    expected = np.pad(
        np.rot90(read_raster(tmp_path / "swath/fractions.img")), ((1, 1), (1, 1), (0, 0)), constant_values=np.nan
    )
    # The two routes may round differently.
    np.testing.assert_allclose(read_raster(tmp_path / f"map/fractions.{suffix}"), expected, rtol=0, atol=1e-6)
    with rasterio.open(tmp_path / f"map/fractions.{suffix}") as raster:
        assert raster.transform.to_gdal() == (-116.5, 0.0005, 0, 32.8, 0, -0.0005)
        assert raster.crs.is_geographic


def test_an_roi_on_the_map_finds_its_pixels_in_the_swath(emit, tmp_path):
    (tmp_path / "a.geojson").write_text(
        json.dumps(shapely.box(-116.4995, 32.799, -116.4985, 32.7995).__geo_interface__)
    )
    assert np.argwhere(open_rois(str(tmp_path / "a.geojson"), open_scene(str(emit)))[0].mask).tolist() == [
        [0, 8],
        [1, 8],
    ]


@pytest.mark.parametrize(("level", "corners_are_centres"), [("L2D", True), ("L2D", False), ("L1", False)])
def test_prisma(tmp_path, level, corners_are_centres):
    inset, wavelengths = 15 * corners_are_centres, np.r_[400:1000:100, 880:2000:200].astype(float)
    with h5py.File(tmp_path / "PRS.he5", "w") as file:
        for name, bands, low, high in (("Vnir", np.s_[5::-1], 0, 1.5), ("Swir", np.s_[:5:-1], -0.1, 2)):
            counts = np.round((CUBE[:, :, bands] - low) / (high - low) * 65535).astype("u2")
            file[f"HDFEOS/SWATHS/PRS_{level}_HCO/Data Fields/{name.upper()}_Cube"] = np.pad(
                counts, ((0, 0), (0, 0), (2, 0))
            ).transpose(0, 2, 1)
            file.attrs.update(
                {f"List_Cw_{name}": np.r_[0, 0, wavelengths[bands]], f"List_Fwhm_{name}": np.r_[0, 0, [10] * 6]}
            )
            scales = {f"L2Scale{name}Min": low, f"L2Scale{name}Max": high}
            file.attrs.update(
                scales if level == "L2D" else {f"ScaleFactor_{name}": 65535 / (high - low), f"Offset_{name}": -low}
            )
        corners = {"UL": (600000 + inset, 4500000 - inset), "LR": (600270 - inset, 4499820 + inset)}
        for corner, position in corners.items():
            file.attrs.update(
                dict(
                    zip((f"Product_{corner}corner_easting", f"Product_{corner}corner_northing"), position, strict=True)
                )
            )
        file.attrs["Epsg_Code"] = 32633
    order = np.argsort(wavelengths)
    check(
        open_scene(str(tmp_path / "PRS.he5")),
        CUBE[:, :, order],
        wavelengths[order],
        GRID if level == "L2D" else None,
        tolerance=1e-4,
    )


def write_enmap(folder, counts):
    write_tiff(folder / "ENMAP01-L2A-SPECTRAL_IMAGE_COG.tiff", counts)
    bands = "".join(
        f'<bandID number="{at + 1}"><wavelengthCenterOfBand>{centre}</wavelengthCenterOfBand><FWHMOfBand>9</FWHMOfBand>'
        "<GainOfBand>0.0001</GainOfBand><OffsetOfBand>0</OffsetOfBand></bandID>"
        for at, centre in enumerate(WAVELENGTHS)
    )
    specific = f"<specific><bandCharacterisation>{bands}</bandCharacterisation></specific>"
    document = f'<level_X><other><bandID number="1"/></other>{specific}</level_X>'
    (folder / "ENMAP01-L2A-METADATA.XML").write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n{document}')


@pytest.mark.parametrize("opened", ["METADATA.XML", "SPECTRAL_IMAGE_COG.tiff"])
def test_enmap(tmp_path, opened):
    counts, expected = np.round(CUBE * 1e4).astype("int16"), CUBE.copy()
    counts[:, :, 4] = counts[0, 0] = -32768
    expected[:, :, 4] = expected[0, 0] = np.nan
    write_enmap(tmp_path, counts)
    scene = open_scene(str(tmp_path / f"ENMAP01-L2A-{opened}"))
    check(scene, expected, tolerance=1e-4)
    assert scene.bad_bands == {4}


def test_neon_of_another_site(tmp_path):
    with h5py.File(tmp_path / "neon.h5", "w") as file:
        group = file.create_group("HARV/Reflectance")
        group.create_dataset("Reflectance_Data", data=np.round(CUBE * 5000).astype("i2")).attrs["Scale_Factor"] = 5000.0
        group["Metadata/Spectral_Data/Wavelength"] = WAVELENGTHS
        group["Metadata/Coordinate_System/EPSG Code"] = b"32633"
        group["Metadata/Coordinate_System/Map_Info"] = (
            b"UTM, 1.000, 1.000, 600000.00, 4500000.0, 30.0, 30.0, 33, North, WGS-84, units=Meters, 0"
        )
        group.attrs["Band_Window_1_Nanometers"] = [1200, 1350]
    scene = open_scene(str(tmp_path / "neon.h5"))
    check(scene, tolerance=2e-4)
    assert scene.bad_bands == {5, 8}


@pytest.mark.parametrize("kind", ["GRIDS", "SWATHS"])
def test_tanager(tmp_path, kind):
    with h5py.File(tmp_path / "tanager.h5", "w") as file:
        fields = file.create_group(f"HDFEOS/{kind}/HYP/Data Fields")
        data = fields.create_dataset("surface_reflectance", data=CUBE.transpose(2, 0, 1), compression="gzip")
        data.attrs.update(wavelengths=WAVELENGTHS, good_wavelengths=np.arange(12) != 3, _FillValue=-9999.0)
        fields["nodata_pixels"] = np.eye(6, 9, dtype="u1")
        file["HDFEOS INFORMATION/StructMetadata.0"] = np.bytes_(
            "UpperLeftPointMtrs=(600000.0,4500000.0)\nLowerRightMtrs=(600270.0,4499820.0)\nZoneCode=-33\n"
        )
    scene = open_scene(str(tmp_path / "tanager.h5"))
    check(
        scene,
        np.where(np.eye(6, 9)[:, :, None], np.nan, CUBE),
        grid=GRID if kind == "GRIDS" else None,
        crs="EPSG:32733",
    )
    assert scene.bad_bands == {3}


def test_hyperion(tmp_path):
    for number in range(1, 243):
        write_tiff(
            tmp_path / f"EO1H0_B{number:03}_L1T.TIF", (np.arange(54).reshape(6, 9, 1) + 10 * number).astype("int16")
        )
    numbers = np.r_[8:58, 77:225]
    wavelengths = np.r_[np.linspace(426.82, 925.41, 50), np.linspace(912.45, 2395.50, 148)]
    radiance = (np.arange(54).reshape(6, 9, 1) + 10 * numbers) / np.where(numbers < 70, 40, 80)
    (tmp_path / "EO1H0_MTL_L1T.TXT").write_text("GROUP = L1_METADATA_FILE")
    assert not is_spectra(str(tmp_path / "EO1H0_MTL_L1T.TXT"))
    for name in ("EO1H0_B001_L1T.TIF", "EO1H0_MTL_L1T.TXT"):
        check(open_scene(str(tmp_path / name)), radiance, wavelengths)


@pytest.mark.parametrize("flat", [False, True])
def test_matlab_7_3(tmp_path, flat):
    variables = (
        {"Y": CUBE.reshape(54, 12, order="F").T, "nRow": [[6.0]], "nCol": [[9.0]]} if flat else {"hsi/Data": CUBE}
    )
    with h5py.File(tmp_path / "big.mat", "w", userblock_size=512) as file:
        for name, values in (variables | {"wavelength": WAVELENGTHS[None]}).items():
            file.create_dataset(name, data=np.transpose(values), compression="gzip")
    check(open_scene(str(tmp_path / "big.mat")), grid=None)


def test_erdas_lan_agrees_with_spectral(tmp_path):
    header = struct.pack("<6s2H6x2i", b"HEAD74", 2, 12, 9, 6).ljust(128, b"\0")
    (tmp_path / "a.lan").write_bytes(header + (CUBE * 1000).astype("<i2").transpose(0, 2, 1).tobytes())
    (tmp_path / "a.spc").write_text(
        "FILE x\n-----\n" + "".join(f"{centre}\t9.8\t{at + 2}\n" for at, centre in enumerate(WAVELENGTHS))
    )
    check(
        open_scene(str(tmp_path / "a.lan")), np.asarray(spectral.open_image(str(tmp_path / "a.lan")).load()), grid=None
    )


def test_real_hdf_and_erdas_files():
    path = real("formats/neon/ex.h5")
    scene = open_scene(str(path))
    with h5py.File(path) as file:
        np.testing.assert_allclose(scene.read(), file["SJER/Reflectance/Reflectance_Data"][()] / 10000)
    assert (scene.georeference.transform, scene.georeference.crs_name) == ((257000, 1, 0, 4112000, 0, -1), "EPSG:32611")
    path = real("formats/emit/EMIT_L2A_RFL_001_20241006T165148_2428011_003_crop.nc")
    with h5py.File(path) as file:
        stored = file["reflectance"][()]
    np.testing.assert_array_equal(open_scene(str(path)).read(), np.where(stored == -9999, np.nan, stored))
    assert np.count_nonzero(open_scene(str(real("indian_pines/92AV3GT.GIS"))).read()) == 10366


def test_the_real_enmap_tile_agrees_with_rasterio():
    path = real("formats/geotiff/enmap_potsdam_tile_96_96.tif")
    scene, stored = open_scene(str(path)), read_raster(path)
    with open_raster(path) as raster:
        np.testing.assert_allclose(scene.read(), np.where(stored == raster.nodata, np.nan, stored * raster.scales))
        np.testing.assert_allclose(
            scene.wavelengths_nm, [float(raster.tags(band)["wavelength"]) for band in raster.indexes]
        )
        assert (scene.georeference.transform, scene.georeference.crs_name) == (raster.transform.to_gdal(), "EPSG:32633")
    assert np.isfinite(scene.pixels()).all()
