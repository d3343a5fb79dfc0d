"""Small products with a file for each band. Each builder returns the file that describes its product, or a band."""

import numpy as np

from tests.support.product_files import CUBE, GRID, write_raster

SENTINEL_2_METRES = {
    "B01": 60, "B02": 10, "B03": 10, "B04": 10, "B05": 20, "B06": 20, "B07": 20, "B08": 10, "B8A": 20, "B09": 60,
    "B10": 60, "B11": 20, "B12": 20,
}  # fmt: skip
HLS_BANDS = {"L30": [f"B{number:02}" for number in (1, 2, 3, 4, 5, 6, 7, 9, 10, 11)], "S30": list(SENTINEL_2_METRES)}
TM_BANDS = (1, 2, 3, 4, 5, 7)
LANDSAT_COUNTS = np.round(CUBE * 250).astype("u1")
"""Band n holds plane n."""


def grid_of(metres):
    return (GRID[0], metres, 0, GRID[3], 0, -metres)


def l1c_counts(band):
    """Over 120 × 180 m, at the band's own resolution."""
    at, metres = list(SENTINEL_2_METRES).index(band), SENTINEL_2_METRES[band]
    counts = np.random.default_rng(at).integers(1500, 6000, (120 // metres, 180 // metres)).astype("u2")
    counts[0, :2] = 0 if metres == 10 else counts[0, :2]
    return counts


def write_sentinel2_l1c(folder, baseline="05.09", name="S2A_MSIL1C_20230612T101601"):
    """Its 10 m bands start with two pixels of fill. At 60 m, pixel 1, 2 is cloud and 1, 0 is snow."""
    product = folder / f"{name}.SAFE"
    granule, lossless = product / "GRANULE/L1C_T33UUU_A000001", {"quality": 100, "reversible": True}
    for band, metres in SENTINEL_2_METRES.items():
        path = granule / f"IMG_DATA/T33UUU_20230612T101601_{band}.jp2"
        write_raster(path, l1c_counts(band), "JP2OpenJPEG", grid_of(metres), **lossless)
    flags = np.zeros((2, 3, 3), "u1")
    flags[1, 2, 0] = flags[1, 0, 2] = 1
    for other in ("QI_DATA/MSK_CLASSI_B00", "QI_DATA/MSK_QUALIT_B04", "IMG_DATA/T33UUU_20230612T101601_TCI"):
        write_raster(granule / f"{other}.jp2", flags, "JP2OpenJPEG", grid_of(60), **lossless)
    offsets = "".join(f'<RADIO_ADD_OFFSET band_id="{at}">-1000</RADIO_ADD_OFFSET>' for at in range(13))
    (metadata := product / "MTD_MSIL1C.xml").write_text(
        f"<P><PRODUCT_START_TIME>2023-06-12T10:16:01.024Z</PRODUCT_START_TIME><PROCESSING_BASELINE>{baseline}"
        f"</PROCESSING_BASELINE><QUANTIFICATION_VALUE>10000</QUANTIFICATION_VALUE>{offsets * (baseline >= '04')}</P>"
    )
    return metadata


def write_hls(folder, sensor="L30", day="2023163"):
    """Its nth band holds plane n. Row 0 has fill, cloud, its margin, shadow, snow and water, in that order."""
    start = f"HLS.{sensor}.T33UUU.{day}T100212.v2.0"
    for at, band in enumerate([*HLS_BANDS[sensor], "SZA"]):
        counts = np.round(CUBE[..., at % 12] * 1e4).astype("i2")
        counts[0, 0] = -9999
        write_raster(folder / f"{start}.{band}.tif", counts, nodata=-9999)
    flags = np.full((6, 9), 64, "u1")
    flags[0, :6] = 255, 66, 68, 72, 80, 96
    write_raster(folder / f"{start}.Fmask.tif", flags, nodata=255)
    return folder / f"{start}.B04.tif"


def write_landsat_level_1(folder, start="LT52240631988227CUB02", keys="RADIANCE", numbers=TM_BANDS, **profile):
    """With `keys` of RADIANCE or LMAX, radiance is n × count / 2 − 1. With REFLECTANCE, that is count / 250 − 0.02."""
    lines = ["SUN_ELEVATION = 30.0"]
    for n in numbers:
        own = start.replace("L71", "L72") if n == 7 else start
        write_raster(folder / f"{own}_B{n}{'0' * (keys == 'LMAX')}.TIF", LANDSAT_COUNTS[..., n], **profile)
        radiance = [f"RADIANCE_MULT_BAND_{n} = {n / 2}", f"RADIANCE_ADD_BAND_{n} = -1.0"]
        lines += {
            "RADIANCE": radiance,
            "REFLECTANCE": [*radiance, f"REFLECTANCE_MULT_BAND_{n} = 2.0E-03", f"REFLECTANCE_ADD_BAND_{n} = -0.01"],
            "LMAX": [f"LMAX_BAND{n} = {255 * n / 2 - 1}", f"LMIN_BAND{n} = {n / 2 - 1}",
                     f"QCALMAX_BAND{n} = 255.0", f"QCALMIN_BAND{n} = 1.0"],
        }[keys]  # fmt: skip
    text = "\n".join(["GROUP = L1_METADATA_FILE", *lines, "END_GROUP = L1_METADATA_FILE", "END", ""])
    (metadata := folder / f"{start}_MTL.txt").write_bytes(text.encode() + bytes(64))
    return metadata


def write_landsat_on_demand(folder, start="LE07_L1TP_040036_20010101_20170110_01_T1"):
    """Collection 1's surface reflectance. Row 0 has fill, cloud, shadow, water and snow, in that order."""
    for n in TM_BANDS:
        write_raster(folder / f"{start}_sr_band{n}.tif", np.round(CUBE[..., n] * 1e4).astype("i2"), nodata=-9999)
    flags = np.full((6, 9), 66, "u2")
    flags[0, :5] = 1, 224, 72, 68, 80
    write_raster(folder / f"{start}_pixel_qa.tif", flags)
    return folder / f"{start}_sr_band4.tif"


def write_band_folder(folder, names=("B1", "B2", "B8", "B8A", "B10"), pattern="field_{}.tif", **profile):
    """The nth name holds plane n. Returns all the files."""
    return [write_raster(folder / pattern.format(name), CUBE[..., at], **profile) for at, name in enumerate(names)]
