"""Seeded files of any size and layout are written, and must read back."""

import json

import numpy as np
import openpyxl
import pytest
import tifffile
from scipy.io import savemat

from app.formats.cubes.opening import open_scene
from app.formats.spectra.opening import open_spectra
from tests.support.product_files import write_netcdf
from tests.support.scenes import write_envi

LAYOUTS = {"BSQ": (2, 0, 1), "BIL": (0, 2, 1), "BIP": (0, 1, 2)}


@pytest.fixture(params=range(4))
def random(request):
    return np.random.default_rng(request.param)


@pytest.fixture
def counts(random):
    return random.integers(1, 9000, (*random.integers(5, 12, 2), random.integers(21, 40))).astype("i2")


@pytest.fixture
def nm(random, counts):
    return (400.5 + np.cumsum(random.uniform(5, 40, counts.shape[2]))).round(1)


def check(path, values, nm):
    scene = open_scene(str(path))
    np.testing.assert_allclose(scene.read(), values, rtol=1e-5)
    np.testing.assert_allclose(scene.wavelengths_nm, nm, rtol=1e-6)


def test_netcdf(tmp_path, random, counts, nm):
    order, gain = random.permutation(3), random.uniform(1e-5, 1e-3)
    stored = (" ".join(("y", "x", "band")[at] for at in order), counts.transpose(order), {"scale_factor": gain})
    kind = random.choice(["NETCDF4", "NETCDF3_CLASSIC"])
    write_netcdf(tmp_path / "a.nc", {"r": stored, "wavelength": ("band", nm, {"units": "nm"})}, str(kind))
    check(tmp_path / "a.nc", counts * gain, nm)


def test_esri(tmp_path, random, counts, nm):
    layout, order, (rows, cols, bands) = random.choice(list(LAYOUTS)), random.integers(2), counts.shape
    counts.transpose(LAYOUTS[layout]).astype("<>"[order] + "i2").tofile(tmp_path / f"a.{layout.lower()}")
    keys = [f"NROWS {rows}", f"NCOLS {cols}", f"NBANDS {bands}", "NBITS 16", f"LAYOUT {layout}"]
    lines = [*random.permutation(keys), f"BYTEORDER {'IM'[order]}", "WAVELENGTHS", *map(str, nm), "WAVELENGTHS_END"]
    (tmp_path / "a.hdr").write_text("\n".join(lines))
    check(tmp_path / "a.hdr", counts, nm)


def test_pds(tmp_path, random, counts, nm):
    name, layout = [("BAND_SEQUENTIAL", "BSQ"), ("LINE_INTERLEAVED", "BIL")][random.integers(2)]
    counts.transpose(LAYOUTS[layout]).astype("<f4").tofile(tmp_path / "a.img")
    (tmp_path / "a.lbl").write_text(
        'PDS_VERSION_ID = PDS3\n^IMAGE = "a.img"\nRECORD_BYTES = 4\nOBJECT = IMAGE\n'
        "LINES = {}\nLINE_SAMPLES = {}\nBANDS = {}\n".format(*counts.shape)
        + f"SAMPLE_TYPE = PC_REAL\nSAMPLE_BITS = 32\nBAND_STORAGE_TYPE = {name}\n"
        f"BAND_BIN_CENTER = ({', '.join(map(str, nm))})\nEND_OBJECT = IMAGE\nEND\n"
    )
    check(tmp_path / "a.lbl", counts, nm)


def test_tiff_stack(tmp_path, counts, nm):
    labels = {"Labels": [f"{each} nm" for each in nm]}
    tifffile.imwrite(tmp_path / "a.tif", counts.transpose(2, 0, 1).astype("u2"), imagej=True, metadata=labels)
    check(tmp_path / "a.tif", counts, nm)


def test_aviris_gains_and_wavelengths(tmp_path, random, counts, nm):
    line, gains, order = "f080101t01p00r01rdn_c", random.choice([300, 600, 1200], len(nm)), random.permutation(len(nm))
    (tmp_path / f"{line}.gain").write_text("".join(f"{gains[at]}.0 {at + 1}\n" for at in order))
    (tmp_path / f"{line}.spc").write_text("".join(f"{nm[at]} 9.8 0.1 0.1 {at + 1}\n" for at in order))
    check(write_envi(tmp_path, counts, dtype="<i2", name=f"{line}_sc01_ort_img"), counts / gains, nm)


@pytest.mark.parametrize("ending", ["xlsx", "mat", "geojson"])
def test_libraries(tmp_path, counts, nm, ending):
    values, path = counts[0] / 1e4, tmp_path / f"a.{ending}"
    names = [f"Soil {at}" for at in range(len(values))]
    if ending == "xlsx":
        book = openpyxl.Workbook()
        for row in (["nm", *names], *np.column_stack([nm, values.T]).tolist()):
            book.active.append(row)
        book.save(path)
    elif ending == "mat":
        savemat(path, {"M": values.T, "waveLength": nm, "cood": np.array(names, object)})
    else:
        fields = [
            {"name": name, "profiles": {"x": nm.tolist(), "y": row, "xUnit": "nm"}}
            for name, row in zip(names, values.tolist(), strict=True)
        ]
        features = [{"type": "Feature", "geometry": None, "properties": each} for each in fields]
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    spectra = open_spectra(str(path))
    assert list(spectra.names) == names
    np.testing.assert_allclose(spectra.values, values)
    np.testing.assert_allclose(spectra.wavelengths_nm, nm)
