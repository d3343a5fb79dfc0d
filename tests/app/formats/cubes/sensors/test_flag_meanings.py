"""Each product's flags mask what is not ground, and nothing else."""

import h5py
import numpy as np
import pytest

from algorithms import InputError
from app.formats.cubes.opening import open_scene
from tests.app.formats.cubes.sensors.test_products import write_enmap
from tests.support.product_files import CUBE, NM, write_landsat, write_netcdf, write_raster, write_sentinel2

COUNTS = np.round(CUBE * 1e4).astype("i2")
ROW, COL = np.indices(CUBE.shape[:2])
FILL, CLOUD, SHADOW = COL >= 5, (ROW == 2) & (COL < 3), (ROW == 4) & (COL < 2)
"""Of the 30 pixels that are not fill, 10% are cloud and 6.7% its shadow."""


def said(scene):
    return " ".join(each.text for each in scene.notices)


def blank(scene):
    return np.isnan(scene.read()).all(axis=2)


@pytest.mark.parametrize(
    ("level", "matrix", "blanked"), [("L2C", "L2", (1, 3)), ("L1", "SAT", (1, 2, 4))], ids=["level 2", "level 1"]
)
def test_prisma_keeps_negative_and_less_confident_values(tmp_path, level, matrix, blanked):
    codes = np.zeros(CUBE.shape, "u1")
    codes[:4, :, 6:] = 2 if level == "L2C" else 3
    codes[5, : max(blanked) + 1, 3] = range(max(blanked) + 1)
    with h5py.File(tmp_path / "PRS.he5", "w") as file:
        fields = file.create_group(f"HDFEOS/SWATHS/PRS_{level}_HCO/Data Fields")
        for name, bands in (("Vnir", np.s_[5::-1]), ("Swir", np.s_[:5:-1])):
            fields[f"{name.upper()}_Cube"] = COUNTS[:, :, bands].astype("u2").transpose(0, 2, 1)
            fields[f"{name.upper()}_PIXEL_{matrix}_ERR_MATRIX"] = codes[:, :, bands].transpose(0, 2, 1)
            file.attrs.update({f"List_Cw_{name}": NM[bands], f"List_Fwhm_{name}": [10] * 6, f"Offset_{name}": 0})
            file.attrs.update({f"ScaleFactor_{name}": 1e4, f"L2Scale{name}Min": 0, f"L2Scale{name}Max": 6.5535})
    scene = open_scene(str(tmp_path / "PRS.he5"))
    assert not scene.bad_bands
    np.testing.assert_allclose(scene.read(), np.where(np.isin(codes, blanked), np.nan, CUBE), atol=1e-4)


def enmap(folder):
    write_enmap(folder, np.where(FILL[..., None], -32768, COUNTS).astype("i2"))
    repaired = np.broadcast_to((COL == 1)[..., None] & (np.arange(12) % 4 == 0), CUBE.shape)
    for name, layer in (("QUALITY_CLOUD", CLOUD), ("QUALITY_CLOUDSHADOW", SHADOW), ("PIXELMASK", repaired)):
        write_raster(folder / f"ENMAP01-L2A-QL_{name}.TIF", layer.astype("u1"))
    return folder


def landsat(folder):
    """Its bands have values where only the fill bit says that there are none."""
    start = write_landsat(folder)
    write_raster(
        folder / f"{start}_QA_PIXEL.TIF", np.select([FILL, CLOUD, SHADOW], [1, 22280, 23888], 21824).astype("u2")
    )
    return folder


def sentinel2(folder):
    images = write_sentinel2(folder) / "R20m"
    planes = dict.fromkeys(("B04", "B8A", "B12"), np.where(FILL, 0, 2000).astype("u2"))
    planes["SCL"] = np.select([FILL, CLOUD, SHADOW, ROW == 5], [0, 8, 3, 2], 5).astype("u1")
    for name, plane in planes.items():
        write_raster(images / f"T33_20240601_{name}_20m.jp2", plane, "JP2OpenJPEG", quality=100, reversible=True)
    return folder


def desis(folder, product="DESIS-HSI-L2A-DT01-V0220-", gain=1e-4, offset=0):
    write_raster(folder / f"{product}SPECTRAL_IMAGE.tif", np.where(FILL[..., None], -32768, COUNTS).astype("i2"))
    layers = np.zeros((6, 9, 10), "u1")
    layers[..., 0], layers[..., 1], layers[..., 2], layers[..., 8] = SHADOW, 1, ROW == 5, 20
    layers[..., 5], layers[..., 6] = CLOUD & (COL == 0), CLOUD & (COL > 0)
    write_raster(folder / f"{product}QL_QUALITY-2.tif", layers)
    bands = "".join(
        f"<band><bandNumber>{at + 1}</bandNumber><wavelengthCenterOfBand>{NM[at]}</wavelengthCenterOfBand>"
        f"<wavelengthWidthOfBand>3.5</wavelengthWidthOfBand><gainOfBand>{np.resize(gain, 12)[at]}</gainOfBand>"
        f"<offsetOfBand>{offset}</offsetOfBand></band>"
        for at in reversed(range(12))
    )
    (folder / f"{product}METADATA.xml").write_text(
        "<hsi_doc><specific><interiorOrientation><band/></interiorOrientation>"
        f"<bandCharacterisation>{bands}</bandCharacterisation></specific></hsi_doc>"
    )
    return folder


def pace(folder):
    """Its cloud is blank already, and its flags are in an order of their own."""
    stored = np.where((FILL | CLOUD)[..., None], -32767, COUNTS).astype("i2")
    meanings = {"flag_meanings": "LAND CLOUD_SHADOW CLOUD_FREE CLDICE", "flag_masks": np.int32([1, 2, 4, -(2**31)])}
    flags = np.select([CLOUD, SHADOW], [-(2**31), 3], 5).astype("i4")
    variables = {"rhos": ("lines pixels wavelength", stored, {"_FillValue": -32767})}
    return write_netcdf(folder / "oci.nc", variables | {"l2_flags": ("pixels lines", flags.T, meanings)})


@pytest.mark.parametrize("product", [enmap, landsat, sentinel2, desis, pace])
def test_cloud_and_its_shadow_are_masked_and_stated_as_shares_of_what_is_not_fill(tmp_path, product):
    scene = open_scene(str(product(tmp_path)))
    corner = (ROW + COL == 0) & (product is landsat)
    assert np.array_equal(blank(scene), FILL | CLOUD | SHADOW | corner)
    assert np.isfinite(scene.read()[~blank(scene)]).all()
    assert "cloud (10%)" in said(scene) and "cloud shadow (6.7%)" in said(scene)


def test_landsats_fill_stays_out_with_the_masks_off(endmix, tmp_path):
    facts = endmix.info(landsat(tmp_path), "--product-masks", "off", "--pixel", "3,7")
    assert facts["pixel"] == [None] * 7


@pytest.mark.parametrize("opened", ["", "SPECTRAL_IMAGE.tif", "SPECTRAL_IMAGE.hdr", "METADATA.xml"])
@pytest.mark.parametrize("product", ["DESIS-HSI-L1C-DT02-", "my_site-L1C-"])
def test_desis_opens_from_any_of_its_files(endmix, tmp_path, product, opened):
    gains = np.linspace(1e-4, 9e-4, 12)
    desis(tmp_path, product, gains, 0.05)
    (tmp_path / f"{product}SPECTRAL_IMAGE.hdr").write_text("ENVI\nbands = 12\nfile type = TIFF\n")
    facts = endmix.info(tmp_path / (opened and product + opened), "--pixel", "1,3")
    np.testing.assert_allclose(facts["pixel"], COUNTS[1, 3] * gains + 0.05, rtol=1e-6)
    np.testing.assert_allclose(facts["wavelengths_nm"], NM)
    assert facts["masked_pixels"] == 5


def test_desis_metadata_of_another_image_is_refused(tmp_path):
    write_raster(desis(tmp_path, "DESIS-") / "DESIS-SPECTRAL_IMAGE.tif", COUNTS[..., :5])
    with pytest.raises(InputError, match="describes 12 bands"):
        open_scene(str(tmp_path))


def test_emits_learned_cloud_flag_supersedes_its_thresholds(tmp_path):
    path = tmp_path / "EMIT_L2A_RFL_001_20240101T101010_2400101_003.nc"
    with h5py.File(path, "w") as file:
        file["reflectance"] = np.where(FILL[..., None], -9999, CUBE)
        file["sensor_band_parameters/wavelengths"] = NM
    old = {"Cloud Flag": ROW == 0, "Cirrus Flag": ROW == 1, "Dilated Cloud Flag": ROW == 3, "Spacecraft Flag": SHADOW}
    new = old | {"SpecTf-Cloud Probability": ROW * 0.1, "SpecTf-Cloud Flag": CLOUD, "SpecTf-Buffer Distance": COL}
    for ending, layers in (("001_20240101T101010_2400101_003", old), ("002_20240101T101010", new)):
        with h5py.File(tmp_path / f"EMIT_L2A_MASK_{ending}.nc", "w") as file:
            file["mask"] = np.where(FILL[..., None], -9999, np.dstack(list(layers.values())))
            file["sensor_band_parameters/mask_bands"] = list(layers)
    scene = open_scene(str(path))
    assert np.array_equal(blank(scene), FILL | CLOUD | SHADOW)
    assert "cloud (10%)" in said(scene)
