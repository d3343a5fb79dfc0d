"""Small files in the layouts of products and spectrometers, written by their own libraries where they have one."""

import struct

import netCDF4
import numpy as np
import rasterio

from tests.support.scenes import mixed_cube, open_raster

CUBE = mixed_cube((6, 9), bands=12)[0].astype(np.float32).clip(0.01, 0.95)
NM = np.linspace(400, 2380, 12)
GRID = (600000.0, 30.0, 0.0, 4500000.0, 0.0, -30.0)
UTM = rasterio.CRS.from_epsg(32633)
X, Y = 600015.0 + 30 * np.arange(9), 4499985.0 - 30 * np.arange(6)


def write_netcdf(path, variables, kind="NETCDF4", **root):
    """Each variable is its dimensions, its stored values and perhaps its attributes."""
    with netCDF4.Dataset(path, "w", format=kind) as file:
        file.setncatts(root)
        for name, (dimensions, values, *rest) in variables.items():
            values, attributes = np.asarray(values), dict(*rest)
            for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            variable = file.createVariable(
                name, values.dtype, dimensions.split(), fill_value=attributes.pop("_FillValue", None)
            )
            variable.set_auto_maskandscale(False)
            variable[...] = values
            variable.setncatts(attributes)
    return path


def write_dates(path, cube=CUBE, kind="NETCDF4"):
    """The cube on 2 June, 12 June and 2 July 2023, each a tenth darker than the first."""
    variables = {
        "reflectance": ("time y x band", np.stack([cube, 0.9 * cube, 0.8 * cube])),
        "time": ("time", np.array([1, 11, 31], "i4"), {"units": "days since 2023-06-01"}),
        "wavelength": ("band", np.linspace(NM[0], NM[-1], cube.shape[2]), {"units": "nm"}),
    }
    return write_netcdf(path, variables, kind)


def write_raster(path, values, driver="GTiff", grid=GRID, **profile):
    cube = np.atleast_3d(values)
    path.parent.mkdir(parents=True, exist_ok=True)
    placed = {"transform": rasterio.Affine.from_gdal(*grid), "crs": UTM} if grid else {}
    size = dict(zip(("height", "width", "count"), cube.shape, strict=True))
    with open_raster(path, "w", driver=driver, dtype=cube.dtype, **size, **placed, **profile) as raster:
        raster.write(cube.transpose(2, 0, 1))
    return path


def write_landsat(folder, satellite="LC08", numbers=(1, 2, 3, 4, 5, 6, 7)):
    """Returns how its files' names begin. Pixel 0, 0 is fill, and 1, 1 is cloud."""
    start = folder / f"{satellite}_L2SP_040036_20240101_20240110_02_T1"
    for at, number in enumerate(numbers):
        counts = np.round((CUBE[..., at] + 0.2) / 2.75e-5).astype("u2")
        counts[0, 0] = 0
        write_raster(start.with_name(f"{start.name}_SR_B{number}.TIF"), counts)
    quality = np.full((6, 9), 21824, "u2")
    quality[1, 1] = 22280
    write_raster(start.with_name(f"{start.name}_QA_PIXEL.TIF"), quality)
    groups = {"LEVEL1_RADIOMETRIC_RESCALING": (2e-5, -0.1), "LEVEL2_SURFACE_REFLECTANCE_PARAMETERS": (2.75e-5, -0.2)}
    start.with_name(f"{start.name}_MTL.txt").write_text(
        "".join(
            f"GROUP = {name}\n"
            + "".join(f"  REFLECTANCE_MULT_BAND_{n} = {gain}\n  REFLECTANCE_ADD_BAND_{n} = {add}\n" for n in numbers)
            + f"END_GROUP = {name}\n"
            for name, (gain, add) in groups.items()
        )
    )
    return str(start)


def write_sentinel2(folder, offset=-1000):
    """At 20 m it has B12, B8A and B04, with cloud at 1, 1. At 10 m it has B04 and B08."""
    images = folder / "S2B_MSIL2A.SAFE/GRANULE/L2A_T33/IMG_DATA"
    counts = np.round(CUBE * 1e4 - offset).astype("u2")
    classes = np.where(np.arange(54).reshape(6, 9) == 10, 9, 4).astype("u1")
    fine = counts.repeat(2, axis=0).repeat(2, axis=1)
    planes = {"B04_20m": counts[..., 0], "B8A_20m": counts[..., 1], "B12_20m": counts[..., 2], "SCL_20m": classes}
    for name, plane in (planes | {"AOT_20m": classes, "B04_10m": fine[..., 0], "B08_10m": fine[..., 1]}).items():
        write_raster(
            images / f"R{name[-3:]}/T33_20240601_{name}.jp2", plane, "JP2OpenJPEG", quality=100, reversible=True
        )
    offsets = "".join(f'<BOA_ADD_OFFSET band_id="{at}">{offset}</BOA_ADD_OFFSET>' for at in range(13) if offset)
    (images.parents[2] / "MTD_MSIL2A.xml").write_text(
        f"<P><BOA_QUANTIFICATION_VALUE>10000</BOA_QUANTIFICATION_VALUE>{offsets}"
        '<Spectral_Information bandId="12"><Wavelength><CENTRAL>2185.7</CENTRAL></Wavelength>'
        "</Spectral_Information></P>"
    )
    return images


def asd_bytes(reflectance, dtype="<f8", remark=b"", version=b"as7"):
    header, white = bytearray(484), np.linspace(9000, 30000, len(reflectance))
    header[:3], header[186] = version, 1
    struct.pack_into("<2fB", header, 191, 350, 10, {"<f4": 0, "<f8": 2}[dtype])
    struct.pack_into("<H", header, 204, len(reflectance))
    between = b"\xff\xff" + bytes(16) + struct.pack("<H", len(remark)) + remark
    return bytes(header) + (white * reflectance).astype(dtype).tobytes() + between + white.astype(dtype).tobytes()


def sig_text(axis, reflectance, mark="."):
    rows = "".join(
        f"{nm:.1f}  1000.00  {1e3 * each:.2f}  {100 * each:.4f}\n" for nm, each in zip(axis, reflectance, strict=True)
    )
    return "/*** Spectra Vista SIG Data ***/\nname= a.sig\ntemp= 30.1, -5.0\ndata= \n" + rows.replace(".", mark)


def sed_text(axis, reflectance, labels=("Norm. DN (Ref.)", "Norm. DN (Target)", "Reflect. %")):
    factors = [{"%": 100, "]": 1}.get(label[-1], 50) for label in labels]
    rows = (
        [nm, *(50 if "(Ref" in label else factor * each for label, factor in zip(labels, factors, strict=True))]
        for nm, each in zip(axis, reflectance, strict=True)
    )
    lines = ["\t".join(("Wvl", *labels)), *("\t".join(f"{cell: .6E}" for cell in row) for row in rows)]
    return f"Comment: \nVersion: 2.2\nChannels: {len(axis)}\nData:\n" + "\n".join(lines) + "\n"
