"""Mutates a sample of each format that Endmix parses. Run as a script, under a cap on memory, it prints its counts."""

import json
import resource
import struct
import sys
import time
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np
import openpyxl
import tifffile
from scipy.io import savemat

from algorithms import InputError
from app.formats.catalog import kind_of
from app.formats.cubes.opening import open_scene
from app.formats.rois.opening_and_saving import read_rois
from app.formats.spectra.opening import open_spectra
from tests.app.formats.rois.test_ordinary_rois import write_layer
from tests.support import band_products
from tests.support import product_files as files
from tests.support.scenes import write_envi
from tests.support.spectrometer_texts import WRITERS

MEMORY, SECONDS_FOR_ONE = 4 * 2**30, 20
PIECES = [*(bytes([each]) for each in b'{},;\n=-."\0 0\t\xff'), b"", b"e999", b"nan", b"9" * 25, "²".encode()]
KML = "<kml><Placemark><name>a</name><Point><coordinates>16.1835,40.6439</coordinates></Point></Placemark></kml>"
PROFILE = {"x": [400, 500], "y": [0.1, None], "bbl": [1, 1]}
TEXTS = {
    "a.sig": files.sig_text(files.NM[:4], files.CUBE[0, 0, :4]),
    "a.sed": files.sed_text(files.NM[:4], files.CUBE[0, 0, :4]),
    "specchio.csv": "Scans,10,10\nFile Name,a,b\n400.0,0.1,0.2\n500.0,0.3,0.4\n",
    "ecosis.csv": "N,Units,sample name,400,500,600,700\n1,%,a,10,20,30,40\n2,%,b,30,20,10,20\n,,Mean,20,20,20,30\n",
    "wiser.txt": "Wavelength\ta\tWavelength\tb\n400\t0.1\t410\tNaN\n500\t0.2\t510\t0.3\n600\t0.2\t9999\t9999\n",
    "tidy.csv": "sample,class,wavelength,value\na,x,400,0.1\na,x,500,0.2\nb,y,400,0.3\nb,y,500,0.4\n",
    "box.geojson": json.dumps({"type": "FeatureCollection", "features": [{"properties": {"p": PROFILE}}]}),
    "rois.txt": "; File Dimension: 9 x 6\n; ROI name: a\n; ROI rgb value: {1, 2, 3}\n; ROI npts: 1\n; ID X Y\n1 9 6\n",
    "a.kml": KML,
    "esri.hdr": "NROWS 2\nNCOLS 3\nNBANDS 2\nNBITS 8\nLAYOUT BIL\nWAVELENGTHS\n450\n550\nWAVELENGTHS_END\n",
    "esri.bil": "abcdefghijkl",
    "pds.lbl": 'PDS_VERSION_ID = PDS3\n^IMAGE = "PDS.IMG"\nRECORD_BYTES = 3\nOBJECT = IMAGE\nLINES = 2\n'
    "LINE_SAMPLES = 3\nBANDS = 2\nSAMPLE_TYPE = UNSIGNED_INTEGER\nSAMPLE_BITS = 8\nEND_OBJECT = IMAGE\nEND\n",
    "pds.img": "abcdefghijkl",
    "bands.csv": '"",class,color,B1_sre,B2_sre,B8A_sre\n1,leaf,#00ff00,0.1,0.2,0.3\n2,soil,#aa5500,0.2,0.3,0.4\n',
    "points.csv": "x;y;class\nm;m;\n600015,5;4499985;Grass\n600045;4499955;GRASS\n;;soil\n",
    "padded.bil.hdr": "NROWS 2\nNCOLS 2\nNBANDS 2\nNBITS 8\nBANDROWBYTES 3\nULXMAP 5\nULYMAP 9\nXDIM 2\nYDIM 2\n",
    "padded.bil": "abcdefghijkl",
    "padded.prj": files.UTM.to_wkt(),
    "stack.vrt": '<VRTDataset rasterXSize="9" rasterYSize="6"><GeoTransform>5,1,0,9,0,-1</GeoTransform>'
    '<VRTRasterBand dataType="Float32" band="1"><Scale>2</Scale><SimpleSource><SourceFilename relativeToVRT="1">'
    "item/a.tif</SourceFilename><SourceBand>2</SourceBand></SimpleSource></VRTRasterBand></VRTDataset>",
    "item/a.json": json.dumps(
        {"stac_version": "1.0.0", "assets": {"a": {"href": "a.tif", "eo:bands": [{"center_wavelength": 0.5}] * 2}}}
    ),
}


def samples(folder):
    """Each file to mutate, and the one to open then."""
    of_item = files.write_raster(folder / "item/a.tif", files.CUBE[..., :2])
    for name, text in TEXTS.items():
        (folder / name).write_text(text)
    (folder / "a.asd").write_bytes(files.asd_bytes(files.CUBE[0, 0]))
    savemat(folder / "a.mat", {"M": files.CUBE[0, :2].T, "waveLength": files.NM, "cood": np.array(["a", "b"], object)})
    tifffile.imwrite(folder / "stack.tif", files.CUBE.transpose(2, 0, 1)[:5, :3, :2], photometric="minisblack")
    variables = {
        "r": ("band y x", files.CUBE.transpose(2, 0, 1)[:2, :2, :2]),
        "x": ("x", files.X[:2]),
        "y": ("y", files.Y[:2]),
    }
    files.write_netcdf(
        folder / "a.nc", variables | {"wavelength": ("band", files.NM[:2], {"units": "nm"})}, "NETCDF3_CLASSIC"
    )
    with zipfile.ZipFile(folder / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", KML)
    book = openpyxl.Workbook()
    for row in (["nm", "a"], [400, 0.1], [500, 0.2]):
        book.active.append(row)
    book.save(folder / "a.xlsx")
    extra = (
        "geo points = {1, 1, 36, -116}\nband names = {450 nm, B (550 nm)}\nmap info = {UTM, 1, 1, 5, 4, 2, 2, 11, "
        "North, NAD83, units=Feet}\n"
    )
    write_envi(folder, files.CUBE[..., :2], extra=extra, name="feet")
    aviris = write_envi(folder, np.ones((1, 2, 24)), dtype="<i2", name="f080101t01p00r01rdn_sc01")
    for ending in ("gain", "spc"):
        np.savetxt(folder / f"f080101t01p00r01rdn.{ending}", np.c_[400 + np.arange(24), 1 + np.arange(24)], "%d")
    for write in WRITERS:
        write(folder)
    files.write_dates(folder / "dates.nc", files.CUBE[:2, :2, :2], "NETCDF3_CLASSIC")
    planes = {f"rhos_{nm}": ("y x", files.CUBE[:2, :2, 0], {"wavelength": nm, "scale_factor": nm}) for nm in (443, 560)}
    files.write_netcdf(folder / "planes.nc", planes)
    (folder / "a.lan").write_bytes(struct.pack("<6s2H6x2i", b"HEAD74", 0, 2, 3, 2).ljust(140, b"\1"))
    own = [each for each in sorted(folder.glob("*.*")) if each.suffix not in (".img", ".bil") and each != aviris]
    own += [
        Path(f"{files.write_landsat(folder, numbers=(1, 2))}_MTL.txt"),
        files.write_sentinel2(folder).parents[2] / "MTD_MSIL2A.xml",
        band_products.write_sentinel2_l1c(folder / "l1c"),
        band_products.write_landsat_level_1(folder / "level_1"),
    ]
    opened_by = {".gain": aviris, ".spc": aviris, ".prj": folder / "padded.bil"}
    pairs = [(each, opened_by.get(each.suffix, each)) for each in own] + [(of_item.with_suffix(".json"), of_item)]
    (folder / "shapes").mkdir()
    shapes = write_layer(folder / "shapes/a.shp", name=["a", "b", "c"])
    pairs += [(shapes.with_suffix(ending), shapes) for ending in (".prj", ".dbf", ".shp")]
    return [(file, f"{opened}#2" if file.name == "dates.nc" else opened) for file, opened in pairs]


def mutated(raw, random):
    """Cut short one time in five, and otherwise changed in a few places."""
    if random.random() < 0.2:
        return raw[: random.integers(len(raw))]
    for _ in range(random.integers(1, 4)):
        at = random.integers(len(raw) + 1)
        piece = random.bytes(1) if random.random() < 0.3 else PIECES[random.integers(len(PIECES))]
        raw = raw[:at] + piece + raw[at + random.choice([0, len(piece), len(piece), 12]) :]
    return raw


def main(folder, rounds):
    scene, random, counts = (
        open_scene(str(files.write_raster(folder / "scene/a.tif", files.CUBE))),
        np.random.default_rng(rounds),
        Counter(),
    )
    readers = {
        "cube": lambda path: open_scene(path).read(),
        "spectra": open_spectra,
        "rois": lambda path: read_rois(path, scene),
    }
    (folder / "samples").mkdir()
    pairs = samples(folder / "samples")
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    for file, opened in pairs:
        whole, read = file.read_bytes(), readers[kind_of(str(opened))]
        read(str(opened))
        for _ in range(rounds):
            start = time.perf_counter()
            file.unlink()  # HDF5 would otherwise answer from the copy that it has open
            file.write_bytes(mutated(whole, random))
            try:
                kind_of(str(opened))
                read(str(opened))
                counts["read"] += 1
            except InputError:
                counts["refused"] += 1
            except Exception as error:
                counts[f"{file.name}: {error!r:.200}"] += 1
            counts["slow"] += time.perf_counter() - start > SECONDS_FOR_ONE
        file.write_bytes(whole)
    print(json.dumps(+counts))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
