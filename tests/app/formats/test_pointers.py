"""A data file may draw on its own folder and those below it, and never on a network."""

import json
import shutil
import sqlite3
import sys
import threading
import zipfile
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import h5py
import numpy as np
import pytest
import rasterio
import rasterio.shutil

from algorithms.errors import InputError
from app.formats.cubes.gdal_pointers import OFFLINE
from app.formats.cubes.opening import open_scene
from app.formats.pointers import Allowance, OutsideFolderError, PointerError, allowance_for, allowing, refuse_network
from app.formats.projects.reader import MissingCubeError, open_project
from app.formats.projects.writer import save_project
from app.formats.rois.opening_and_saving import open_rois, save_rois
from app.formats.spectra.opening import open_spectra
from app.model.project import Project
from app.model.scene import ALL
from tests.support import pointing_files as files
from tests.support.pointing_files import VALUES, vrt_text, write_source
from tests.support.product_files import sig_text, write_landsat, write_raster
from tests.support.projects import rewritten
from tests.support.refusals import raises_with_hint
from tests.support.scenes import roi_of, write_envi

KINDS = [
    (files.hdf_storage, "values.bsq"),
    (files.hdf_virtual, "values.h5"),
    (files.hdf_nested, "values.bsq"),
    (files.ers, "values.bil"),
    (files.ers_translated, "values.tif"),
    (files.isis, "values.bsq"),
    (files.isis_tiff, "values.tif"),
    (files.pds3, "values.bsq"),
    (files.pds4, "values.bsq"),
    (files.dimap, "values.tif"),
]
each_kind = pytest.mark.parametrize(("write", "source"), KINDS, ids=[write.__name__ for write, _ in KINDS])
MASK = (np.arange(42).reshape(6, 7) % 3 > 0).astype("u1") * 255


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own").mkdir()
    return tmp_path / "own"


@pytest.fixture
def private(tmp_path):
    """Its name begins as that of the file's own folder does."""
    (tmp_path / "own-private").mkdir()
    return tmp_path / "own-private"


@pytest.fixture(scope="module")
def server():
    class Counting(BaseHTTPRequestHandler):
        def log_message(self, *_):
            self.server.requests.append(self.path)

    with HTTPServer(("127.0.0.1", 0), Counting) as counting:
        counting.requests = []
        threading.Thread(target=counting.serve_forever, args=(0.01,)).start()
        yield counting
        counting.shutdown()


@pytest.fixture
def url(server, monkeypatch):
    """The address of a server of our own, which no test may reach."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server.requests.clear()
    yield f"http://127.0.0.1:{server.server_port}"
    assert not server.requests


def stored(path):
    cube = open_scene(str(path)).cube
    return cube.read(ALL, ALL, np.arange(cube.shape[2]))


def refused(path, read=open_scene):
    with pytest.raises(OutsideFolderError) as caught:
        read(str(path))
    return caught.value


@each_kind
def test_values_below_are_read_whatever_the_working_directory(write, source, own, private, monkeypatch):
    real = write_source(own / "data" / source)
    write_source(private / "data" / source).write_bytes(bytes(real.stat().st_size))
    monkeypatch.chdir(private)
    path = write(own, f"data/{source}")
    assert np.array_equal(stored(path), VALUES)
    assert real in [each.resolve() for each in open_scene(str(path)).source.files]


@each_kind
@pytest.mark.parametrize("way", ["dots", "link"])
def test_values_outside_wait_for_their_folder_to_be_allowed(write, source, way, own, private):
    secret = write_source(private / source)
    (own / "data").symlink_to(private)
    path = write(own, f"../{private.name}/{source}" if way == "dots" else f"data/{source}")
    error = refused(path)
    assert str(secret) in str(error)
    assert error.allowance == Allowance(str(private), str(own))
    with allowing([Allowance(str(private), str(own.parent))]):
        refused(path)
    with allowing([error.allowance]):
        assert np.array_equal(stored(path), VALUES)


@each_kind
def test_an_address_is_refused_whatever_is_allowed(write, source, own, url):
    for at, name in enumerate([f"/vsicurl/{url}/{source}", f"{url}/{source}", "../" * 20 + f"vsicurl/{url}/{source}"]):
        (folder := own / str(at)).mkdir()
        with allowing([allowance_for(own.anchor)]), pytest.raises(PointerError, match="network"):
            open_scene(str(write(folder, name)))


@pytest.mark.parametrize("name", [r"\\server\share\a.bsq", "//server/share/a.bsq", "PG:dbname=a"])
def test_shares_and_connections_count_as_a_network(name, own):
    with pytest.raises(PointerError, match="network"):
        refuse_network(name, own / "cube.h5")


def test_each_command_names_the_option_and_takes_it(endmix, own, private, tmp_path):
    secret = write_source(private / "values.bsq")
    path = files.matlab_storage(own, str(secret))
    message = endmix.refusal("run", "pca", path, "--out", tmp_path / "out")
    assert "cube.mat" in message
    assert f"{secret}. If you trust it, allow that folder (--allow-folder {private})" in message
    assert not (tmp_path / "out").exists()
    assert endmix.info(path, "--allow-folder", own, "--allow-folder", private)["bands"] == 3
    assert "--allow-folder" in endmix.refusal("info", path)
    for words in (["name", path], ["match", path, "--library", path], ["compare", own]):
        assert "is not a folder" in endmix.refusal(*words, "--allow-folder", secret)


def test_a_virtual_dataset_that_was_moved_finds_its_source_and_never_reads_as_fill(own, private, monkeypatch):
    path = files.hdf_virtual(own, str(private / "old/values.h5"))
    write_source(own / "values.h5")
    assert np.array_equal(stored(path), VALUES)
    (own / "values.h5").rename(private / "values.h5")
    monkeypatch.chdir(private)
    with pytest.raises(PointerError, match=r"values\.h5, which is missing"):
        open_scene(str(files.hdf_virtual(own, "values.h5")))


def test_storage_may_be_in_pieces_and_beside_the_target_of_a_link(own, private):
    raw = VALUES.astype(">f4").tobytes()
    (private / "a.bin").write_bytes(b"skip" + raw[:101])
    (private / "b.bin").write_bytes(raw[101:])
    with h5py.File(private / "cube.h5", "w") as file:
        pieces = [("a.bin", 4, 101), ("b.bin", 0, h5py.h5f.UNLIMITED)]
        cube = file.create_dataset("cube", VALUES.shape, ">f4", external=pieces)
        for axis, label in zip(cube.dims, ("y", "x", "band"), strict=True):
            axis.label = label
    (own / "cube.h5").symlink_to(private / "cube.h5")
    assert np.array_equal(stored(own / "cube.h5"), VALUES)
    (private / "b.bin").write_bytes(raw[101:-1])
    with pytest.raises(InputError, match="truncated"):
        open_scene(str(own / "cube.h5"))


def test_each_numbered_source_of_a_virtual_dataset_is_checked(own, private):
    write_source(own / "part0.h5")
    (own / "part1.h5").symlink_to(write_source(private / "values.h5"))
    whole, part = h5py.h5s.create_simple((3, 6, 7), (h5py.h5s.UNLIMITED, 6, 7)), h5py.h5s.create_simple((3, 6, 7))
    whole.select_hyperslab((0, 0, 0), (h5py.h5s.UNLIMITED, 1, 1), (3, 1, 1), (3, 6, 7))
    made = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    made.set_virtual(whole, b"part%b.h5", b"group/values", part)
    with h5py.File(own / "cube.h5", "w") as file:
        h5py.h5d.create(file.id, b"cube", h5py.h5t.IEEE_F32LE, whole, made)
    assert refused(own / "cube.h5").allowance.folder == str(private)


@pytest.mark.parametrize(
    ("name", "driver", "options", "part"),
    [
        ("x.img", "HFA", {"USE_SPILL": "YES"}, "x.ige"),
        ("x.pix", "PCIDSK", {"INTERLEAVING": "FILE"}, "x.001"),
        ("x.mpl", "ILWIS", {}, "x_band_1.mpr"),
    ],
)
@pytest.mark.first_is_enough
def test_formats_that_gdal_writes_in_several_files(name, driver, options, part, own):
    rasterio.shutil.copy(write_source(own / "source.tif"), own / name, driver=driver, **options)
    assert np.array_equal(stored(own / name), VALUES)
    moved = f"../{part[3:]}"
    (own / part).rename(own / moved)
    (own / name).write_bytes((own / name).read_bytes().replace(part.encode(), moved.encode()))
    assert refused(own / name).allowance.folder == str(own.parent)


def test_a_mask_of_gdals_is_read_only_from_inside(own, private):
    image = write_source(own / "image.tif")
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False, TIFF_USE_OVR=True), rasterio.open(image, "r+") as raster:
        raster.write_mask(MASK)
        raster.build_overviews([2])
    assert (own / "image.tif.ovr").exists()
    assert np.array_equal(open_scene(str(image)).valid, MASK > 0)

    for folder in (own, private):
        write_raster(folder / "mask.tif", 255 - MASK)
    (own / "image.tif.msk").write_text(vrt_text("mask.tif"))
    assert np.array_equal(open_scene(str(image)).valid, MASK == 0)
    (own / "image.tif.msk").write_text(vrt_text(private / "mask.tif"))
    with allowing([refused(image).allowance]):
        assert np.array_equal(open_scene(str(image)).valid, MASK == 0)


def _overview_file(name):
    return f'<PAMDataset><Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">{name}</MDI></Metadata></PAMDataset>'


@pytest.mark.parametrize(
    "sidecars",
    [
        {"image.tif.MSK": vrt_text("/vsicurl/URL/a.tif")},
        {"image.tif.ovr": vrt_text("URL/a.tif")},
        {"image.tif.ovr": "", "image.tif.ovr.ovr": vrt_text("URL/a.tif")},
        {"image.tif.msk": vrt_text("inner.tif"), "inner.tif": vrt_text("URL/a.tif")},
        {"image.tif.msk": "<GDAL_WMTS><GetCapabilitiesUrl>URL/a</GetCapabilitiesUrl></GDAL_WMTS>"},
        {"image.tif.msk": '<VRTDataset subClass="VRTWarpedDataset"><SourceDataset>URL/a</SourceDataset></VRTDataset>'},
        {"image.aux": "EHFA_HEADER_TAG" + vrt_text("URL/a.tif")},
        {"image.tif.aux.xml": _overview_file("/vsicurl/URL/a.tif")},
        {"image.tif.aux.xml": _overview_file(":::BASE:::small"), "small": vrt_text("URL/a.tif")},
    ],
)
def test_no_sidecar_reaches_a_network(sidecars, own, url):
    image = write_source(own / "image.tif")
    for name, text in sidecars.items():
        (own / name).write_text(text.replace("URL", url))
    with pytest.raises(PointerError):
        open_scene(str(image))


def test_nor_does_a_broken_link_or_a_tag_of_the_image(own, url):
    image = write_source(own / "image.tif")
    (own / "image.tif.ovr").symlink_to(f"/vsicurl/{url}/a.tif")
    with pytest.raises(PointerError, match="network"):
        open_scene(str(image))
    with rasterio.open(tagged := write_source(own / "tagged.tif"), "r+") as raster:
        raster.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=f"{url}/a.tif")
    with pytest.raises(PointerError, match="network"):
        open_scene(str(tagged))


@pytest.mark.parametrize(
    ("name", "driver"),
    [("x.png", "PNG"), ("x.jpg", "JPEG"), ("x.jp2", "JP2OpenJPEG"), ("x.img", "HFA"), ("x.cub", "ISIS3")],
)
@pytest.mark.first_is_enough
def test_no_driver_opens_overviews_before_they_are_checked(name, driver, own, url):
    rasterio.shutil.copy(write_raster(own / "source.tif", MASK), own / name, driver=driver)
    (own / f"{name}.aux.xml").write_text(_overview_file(f"{url}/{name}"))
    with pytest.raises(PointerError, match="network"):
        open_scene(str(own / name))


def test_gdals_network_file_systems_are_off_while_it_opens_a_file(url):
    with rasterio.Env(**OFFLINE), pytest.raises(rasterio.errors.RasterioIOError):
        rasterio.open(f"/vsicurl/{url}/a.tif")


def test_harmless_leftovers_are_passed_over(own, private):
    image = write_source(own / "image.tif")
    (own / "image.tif.ovr").write_bytes(b"II*\0cut short")
    (own / "image.aux").write_text(r"\relax")
    (own / "image.tif.aux.xml").write_text(_overview_file(private / "gone.ovr"))
    assert np.array_equal(stored(image), VALUES)


def test_a_products_band_or_quality_layer_is_no_way_out(own, private, url):
    write_landsat(own)
    band = next(own.rglob("*_B3.TIF"))
    quality = band.with_name(band.name.replace("SR_B3", "QA_PIXEL"))
    quality.unlink(missing_ok=True)
    quality.symlink_to(shutil.copy(band, private))
    assert quality.name in str(refused(band))
    quality.unlink()
    band.write_text(vrt_text(f"/vsicurl/{url}/a.tif", "UInt16"))
    with pytest.raises(InputError, match=band.name):
        open_scene(str(band.parent))


@pytest.mark.parametrize("picked", ["cube.hdr", "cube.img"])
def test_a_header_cannot_make_a_cube_of_a_file_elsewhere(picked, own, private):
    write_envi(own, VALUES)
    (own / "cube.img").symlink_to((own / "cube.img").rename(private / "diary"))
    with allowing([refused(own / picked).allowance]):
        assert np.array_equal(stored(own / picked), VALUES)


@pytest.mark.parametrize(
    "stores",
    [
        {"cube.hdr": "archive/cube.hdr", "cube.img": "archive/cube.img"},
        {"cube.hdr": ".git/annex/objects/aa/bb/K1/K1.hdr", "cube.img": ".git/annex/objects/cc/dd/K2/K2.img"},
        {"cube.img": f".dvc/cache/files/md5/ab/{'c' * 30}"},
        {"cube.hdr": f"cache/files/md5/12/{'3' * 30}", "cube.img": f"cache/files/md5/ab/{'c' * 30}"},
    ],
)
def test_folders_of_links_open_and_so_do_their_projects(stores, own, tmp_path):
    write_envi(own, VALUES)
    for name, place in stores.items():
        (tmp_path / place).parent.mkdir(parents=True, exist_ok=True)
        (own / name).symlink_to((own / name).rename(tmp_path / place))
    for picked in ("cube.hdr", "cube.img"):
        assert np.array_equal(stored(own / picked), VALUES)
    save_project(tmp_path / "a.endmix", Project().with_scene(open_scene(str(own / "cube.hdr"))), {})
    assert open_project(str(tmp_path / "a.endmix"))[0].scenes[0].bands == 3


def test_another_repositorys_store_is_outside(own, private):
    write_envi(own, VALUES)
    (store := private / ".git/annex/objects/aa").mkdir(parents=True)
    (own / "cube.img").symlink_to((own / "cube.img").rename(store / "K"))
    assert refused(own / "cube.hdr").allowance.folder == str(store)


def test_a_folder_of_spectra_does_not_take_in_a_linked_one(own, private):
    for folder in (own, private):
        (folder / "leaf.sig").write_text(sig_text(np.arange(400.0, 420), np.full(20, 0.3)))
    (own / "more").symlink_to(private)
    with allowing([refused(own, open_spectra).allowance]):
        assert len(open_spectra(str(own)).names) == 2


def test_vector_files_reach_nothing(own, url):
    scene = open_scene(str(write_source(own / "image.tif")))
    layer = f'<OGRVRTLayer name="a"><SrcDataSource>{url}/a.geojson</SrcDataSource></OGRVRTLayer>'
    virtual = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    texts = {
        "a.shp": virtual,
        "a.gpkg": f"SQLite format 3{virtual}",
        "a.geojson": virtual,
        "a.kml": f"<?hidden ?>{virtual}<?kml ?>",
        "entity.kml": f'<!DOCTYPE kml [<!ENTITY a SYSTEM "{url}/a">]><kml>&a;</kml>',
        "gml.kml": '<Document xmlns:gml="http://www.opengis.net/gml" xmlns:xsi="urn:x" xsi:schemaLocation="urn:a '
        f'{url}/?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=a"><gml:featureMember/></Document>',
    }
    for name, text in texts.items():
        (own / name).write_text(text)
        with zipfile.ZipFile(own / "a.zip", "w") as archive:
            archive.write(own / name, name)
        for path in (own / name, own / "a.zip"):
            with pytest.raises(InputError):
                open_rois(str(path), scene)

    save_rois(own / "plots.geojson", [roi_of(MASK > 0)], scene)
    linked = json.loads((own / "plots.geojson").read_text()) | {"crs": {"type": "link", "properties": {"href": url}}}
    (own / "plots.geojson").write_text(json.dumps(linked))
    assert len(open_rois(str(own / "plots.geojson"), scene)) == 1


def test_a_geopackage_may_have_an_index_but_no_table_from_elsewhere(own, private):
    scene, path = open_scene(str(write_source(own / "image.tif"))), own / "plots #1.gpkg"
    save_rois(path, [roi_of(MASK > 0)], scene)
    assert len(open_rois(str(path), scene)) == 1
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        sql = f"CREATE VIRTUAL TABLE other USING VirtualOGR('{private}/clients.csv')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, ?)", (sql,))
    for read in (lambda each: open_rois(each, scene), open_spectra, open_scene):
        with pytest.raises(PointerError, match=r"clients\.csv"):
            read(str(path))


def test_a_shapefiles_parts_are_its_own(own, private):
    scene = open_scene(str(write_source(own / "image.tif")))
    save_rois(own / "plots.shp", [roi_of(MASK > 0)], scene)
    (own / "plots.dbf").symlink_to((own / "plots.dbf").rename(private / "clients.dbf"))
    assert "clients.dbf" in str(refused(own / "plots.shp", lambda each: open_rois(each, scene)))


def test_a_project_carries_no_allowance(own, private):
    path, project = files.ers(own, f"../{private.name}/values.bil"), own / "a.endmix"
    write_source(private / "values.bil")
    with allowing([allowance_for(str(private))]):
        save_project(project, Project().with_scene(open_scene(str(path))), {})
        assert open_project(str(project))[0].scenes[0].bands == 3
    with raises_with_hint(MissingCubeError, match="--allow-folder"):
        open_project(str(project))


@pytest.mark.skipif(sys.platform != "linux", reason="only there can a local folder stand in for a share")
def test_a_project_looks_on_a_share_only_when_allowed(own, private):
    """Linux takes //tmp/a for /tmp/a, so a local folder can stand in for a share."""
    project, cube = own / "a.endmix", write_source(private / "image.tif")
    save_project(project, Project().with_scene(open_scene(str(cube))), {})
    moved = rewritten(project, lambda index, _: index["scenes"][0].update(path=f"/{cube}", absolute_path=f"/{cube}"))
    with raises_with_hint(MissingCubeError, match=r"on a network.*--allow-folder"):
        open_project(str(moved))
    with allowing([allowance_for(f"/{private}")]):
        assert open_project(str(moved))[0].scenes[0].bands == 3
    shutil.copy(cube, own)
    assert open_project(str(moved))[0].scenes[0].source.location == str(own / "image.tif")


def test_a_frame_that_is_found_beside_a_capture_is_no_way_out(endmix, own, private):
    capture = write_raster(own / "leaf.tif", VALUES * 1000)
    (own / "WHITEREF_leaf.tif").symlink_to(write_raster(private / "other.tif", np.full_like(VALUES, 1000)))
    assert "other.tif" in endmix.refusal("info", capture, "--white", "auto")
    found = endmix.info(capture, "--white", "auto", "--pixel", "1,2", "--allow-folder", private)
    assert found["pixel"] == pytest.approx(VALUES[1, 2], abs=1e-5)
