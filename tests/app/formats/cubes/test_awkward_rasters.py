"""Files that a plain reading gets wrong with no sign of it."""

import numpy as np
import pytest
import tifffile

from algorithms import InputError
from app.formats.cubes.band_names import wavelengths_in
from app.formats.cubes.choices import SeveralCubesError
from app.formats.cubes.opening import open_scene
from app.model.scene import Source
from app.model.spectra import GUESSED_WIDTHS, Spectra
from tests.support.product_files import CUBE, NM, write_netcdf, write_raster

PLANES, COUNTS = CUBE.transpose(2, 0, 1), np.round(CUBE * 1e4).astype("<i2")
ROWS, COLS, BANDS = CUBE.shape
WAVELENGTHS = {"wavelength": ("band", NM, {"units": "nm"})}


def doubts(scene):
    return " ".join(each.text for each in scene.notices if each.is_doubt)


def netcdf(tmp_path, **variables):
    path = tmp_path / f"{len(list(tmp_path.iterdir()))}.nc"
    write_netcdf(path, {**WAVELENGTHS, **variables})
    return open_scene(str(path))


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (0, 2, 1)])
@pytest.mark.parametrize("seed", range(3))
def test_the_bands_of_nearly_uniform_ground_are_found(tmp_path, order, seed):
    random = np.random.default_rng(seed)
    spectrum = 0.3 + 0.1 * np.sin(np.arange(90) / 4) + 0.02 * random.standard_normal(90)
    cube = spectrum * random.normal(1, 0.03, (30, 40, 1)) + random.normal(0, 0.002, (30, 40, 90))
    np.save(tmp_path / "a.npy", cube.transpose(order))
    np.testing.assert_allclose(open_scene(str(tmp_path / "a.npy")).read(), cube, rtol=1e-6)


@pytest.mark.parametrize(("invalid", "attributes"), [(9.969209968386869e36, {}), (-999, {"valid_range": [0.0, 1.0]})])
def test_netcdf_default_fill_and_invalid_values_are_no_data(tmp_path, invalid, attributes):
    stored, expected = CUBE.astype("f4"), CUBE.copy()
    stored[2, 3, 4], expected[2, 3, 4] = invalid, np.nan
    np.testing.assert_allclose(netcdf(tmp_path, rfl=("y x band", stored, attributes)).read(), expected, atol=1e-6)


@pytest.mark.parametrize("attributes", [{"scales": np.full(BANDS, 1e-4)}, {"reflectance_scale_factor": "10000.0"}])
def test_netcdf_keeps_the_scale_of_the_file_that_it_was_made_from(tmp_path, attributes):
    np.testing.assert_allclose(netcdf(tmp_path, rfl=("y x band", COUNTS, attributes)).read(), CUBE, atol=1e-4)


def test_netcdf_widths_have_their_own_unit_and_irradiance_is_no_wavelength(tmp_path):
    sun = ("band", NM[::-1] * 2, {"standard_name": "solar_irradiance_per_unit_wavelength"})
    scene = netcdf(
        tmp_path,
        a_sun=sun,
        wavelength=("band", NM / 1000, {"units": "um"}),
        fwhm=("band", np.full(BANDS, 10.0), {"units": "nm"}),
        rfl=("y x band", CUBE),
    )
    np.testing.assert_allclose([scene.wavelengths_nm, scene.fwhm_nm], [NM, np.full(BANDS, 10)], rtol=1e-6)


def test_netcdf_passes_over_no_measurement_in_silence(tmp_path):
    with pytest.raises(SeveralCubesError):
        netcdf(tmp_path, radiance=("y x band", CUBE), terrain_corrected=("y x band", CUBE))
    with pytest.raises(InputError, match="more dimensions than"):
        netcdf(tmp_path, rfl=("level y x band", np.stack([CUBE, CUBE])))


def test_esri_byte_order_is_inferred(tmp_path):
    header = f"NROWS {ROWS}\nNCOLS {COLS}\nNBANDS {BANDS}\nNBITS 16\nLAYOUT BIL\n"
    (tmp_path / "a.hdr").write_text(header)
    COUNTS.transpose(0, 2, 1).tofile(tmp_path / "a.bil")
    np.testing.assert_array_equal(open_scene(str(tmp_path / "a.bil")).read(), COUNTS)


@pytest.mark.parametrize(
    ("layout", "axes"),
    [("SAMPLE_INTERLEAVED", (0, 1, 2)), ('"LINE_INTERLEAVED"', (0, 2, 1))],
)
def test_a_pds_layout_that_gdal_would_scramble_is_put_in_order(tmp_path, layout, axes):
    CUBE.transpose(axes).astype("<f4").tofile(tmp_path / "a.img")
    (tmp_path / "a.lbl").write_text(
        f'PDS_VERSION_ID = PDS3\n^IMAGE = "a.img"\nRECORD_BYTES = 4\nOBJECT = IMAGE\nLINES = {ROWS}\n'
        f"LINE_SAMPLES = {COLS}\nSAMPLE_TYPE = PC_REAL\nSAMPLE_BITS = 32\nBANDS = {BANDS}\n"
        f"BAND_STORAGE_TYPE = {layout}\nEND_OBJECT = IMAGE\nEND\n"
    )
    np.testing.assert_array_equal(open_scene(str(tmp_path / "a.lbl")).read(), CUBE.astype("f4"))


@pytest.mark.parametrize("options", [{"truncate": True}, {"planarconfig": "contig", "photometric": "minisblack"}])
def test_an_array_saved_as_one_tiff_page_keeps_its_bands(tmp_path, options):
    tifffile.imwrite(tmp_path / "a.tif", PLANES, **options)
    np.testing.assert_array_equal(open_scene(str(tmp_path / "a.tif"), axes="bands,rows,cols").read(), CUBE)


def test_a_damaged_header_beside_a_tiff_is_doubted(tmp_path):
    write_raster(tmp_path / "a.tif", COUNTS)
    (tmp_path / "a.hdr").write_text("ENVI\nfile type = TIFF\nwavelength = {400, 500")
    assert "is not used" in doubts(open_scene(str(tmp_path / "a.tif")))


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["450.5 nm (FWHM 9.1 nm)", "609.6 nm (FWHM 9.4 nm)"], [450.5, 609.6]),
        (["4.505e+02 Nanometers", "6.096e+02 Nanometers"], [450.5, 609.6]),
        (["450-510 nm", "610-670 nm"], [480, 640]),
        (["MNF 1 (16.46)", "MNF 2 (7.2)", "MNF 3 (1.9)"], None),
        (["NDVI (209)", "NDVI (225)", "NDVI (241)"], None),
    ],
)
def test_only_centres_are_taken_from_band_names(names, expected):
    found = wavelengths_in(names).wavelengths_nm
    assert (found if found is None else found.tolist()) == expected


def test_a_subset_of_an_aviris_line_opens_without_the_lines_gains(tmp_path):
    line = "f080101t01p00r01rdn_c"
    (tmp_path / f"{line}.gain").write_text("".join(f"300. {at + 1}\n" for at in range(224)))
    np.ones((4, 5, 30), "<i2").tofile(tmp_path / f"{line}_subset.img")
    (tmp_path / f"{line}_subset.hdr").write_text(
        "ENVI\nsamples = 5\nlines = 4\nbands = 30\ndata type = 2\ninterleave = bip\nbyte order = 0\n"
    )
    scene = open_scene(str(tmp_path / f"{line}_subset.hdr"))
    assert scene.scaling is None
    assert "224 channels" in doubts(scene)


def test_landsat_is_never_scaled_twice_nor_left_as_counts_in_silence(tmp_path):
    band = str(tmp_path / "LC08_L2SP_040035_20240101_20240110_02_T1_SR_B{}.TIF").format
    write_raster(tmp_path / band(4), COUNTS[..., :1].astype("u2"))
    assert "holds counts" in doubts(open_scene(band(4)))
    for number in range(1, 8):
        write_raster(tmp_path / band(number), CUBE[..., number - 1 : number].astype("f4"))
    np.testing.assert_allclose(open_scene(str(tmp_path)).read(), CUBE[..., :7], atol=1e-6)


def test_guessed_widths_of_a_few_broad_bands_are_doubted():
    def spectra(nm):
        return Spectra(("a",), np.ones((1, len(nm))), np.array(nm, float), Source("a"))

    fine = spectra(np.arange(400, 1000))
    assert GUESSED_WIDTHS in fine.notices_on(spectra([490, 550, 660, 850]).as_scene())
    assert not fine.notices_on(spectra([485, 560, 660, 830]).as_scene())
