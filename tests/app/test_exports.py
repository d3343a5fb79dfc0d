import csv
import errno
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
import spectral
from matplotlib.figure import Figure
from PySide6.QtGui import QImage

from algorithms import InputError
from app.formats.cubes.opening import open_scene
from app.formats.spectra.csv_tables import write_spectra
from app.report import drawing, export, pictures
from tests.support.projects import full_project
from tests.support.real_data import ROOT, real
from tests.support.scenes import HOSTILE_NAME, envi_list, mixed_cube, open_raster, read_raster, run_tool, write_envi

CUBE, SPECTRA, _ = mixed_cube()
MAP = "map info = {UTM, 1, 1, 368000, 5806000, 10, 10, 33, North, WGS-84, rotation=30}\n"


@pytest.mark.parametrize(("raster_format", "suffix"), [("envi", "img"), ("geotiff", "tif")])
def test_the_real_rotated_grid_reaches_both_formats(endmix, tmp_path, raster_format, suffix):
    source = real("formats/envi/caltech_425_7_7_nm")
    endmix.run("ice", source, tmp_path, "--format", raster_format, count=3)
    with rasterio.open(source) as cube:
        for name in ("fractions", "residual", "dominant"):
            with rasterio.open(tmp_path / f"{name}.{suffix}") as written:
                assert written.transform.almost_equals(cube.transform, 1e-9)
                assert written.crs == cube.crs


def test_an_undeclared_border_and_empty_bands_change_nothing(endmix, tmp_path):
    spoilt = np.pad(
        np.insert(CUBE, [10, 10, 30], [0, 0, np.nan], axis=2), ((3, 2), (4, 1), (0, 0)), constant_values=-9999
    )
    spoilt[:, :, 32] = np.nan
    reports = [
        endmix.run("spice", write_envi(tmp_path, cube, name=name), tmp_path / name, start_count=6)
        for name, cube in (("clean", CUBE), ("spoilt", spoilt))
    ]
    clean, found = (
        np.genfromtxt(tmp_path / name / "endmembers.csv", delimiter=",", skip_header=1)[:, 1:]
        for name in ("clean", "spoilt")
    )
    assert reports[0]["count"] == reports[1]["count"] == 3
    assert "-9999" in reports[1]["notices"][0]
    np.testing.assert_allclose(np.delete(found, [10, 11, 32], axis=0), clean, atol=1e-6)
    expected = np.pad(read_raster(tmp_path / "clean/fractions.img"), ((3, 2), (4, 1), (0, 0)), constant_values=np.nan)
    np.testing.assert_allclose(read_raster(tmp_path / "spoilt/fractions.img"), expected, atol=1e-5)


def test_a_hostile_name_stays_text_everywhere(endmix, tmp_path):
    cube, names = write_envi(tmp_path, CUBE, extra=MAP), (HOSTILE_NAME, "_under", "$x^2$")
    write_spectra(tmp_path / "e.csv", names, SPECTRA, None)
    endmix.run("unmix", cube, tmp_path / "a", "--report", "--figures", "svg", endmembers=tmp_path / "e.csv")
    endmix.run("unmix", cube, tmp_path / "b", "--format", "geotiff", endmembers=tmp_path / "e.csv")
    with (tmp_path / "a/endmembers.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.reader(file))[1] == f"'{HOSTILE_NAME}"
    in_header = ["=SUM(A1); (x) <b>$5_e", *names[1:]]
    assert spectral.open_image(str(tmp_path / "a/fractions.hdr")).metadata["band names"] == in_header
    assert spectral.open_image(str(tmp_path / "a/dominant.hdr")).metadata["class names"][1:] == in_header
    library = spectral.envi.open(str(tmp_path / "a/endmembers.hdr"), str(tmp_path / "a/endmembers.sli"))
    assert library.names == in_header
    np.testing.assert_array_equal(library.spectra, SPECTRA)
    with open_raster(tmp_path / "b/fractions.tif") as planes, open_raster(tmp_path / "b/dominant.tif") as classes:
        assert (planes.descriptions, planes.profile["tiled"], planes.profile["compress"]) == (names, True, "deflate")
        assert (classes.tags(1)["CLASS_1"], classes.colormap(1)[1]) == (HOSTILE_NAME, (0, 114, 178, 255))
    for figure in ("spectra", "dominant"):
        assert set(names) <= set(ElementTree.parse(tmp_path / f"a/figure-{figure}.svg").getroot().itertext())
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed, so the report's text was not checked")
    text = subprocess.run(
        ["pdftotext", tmp_path / "a/report.pdf", "-"], capture_output=True, encoding="utf-8", check=True
    ).stdout
    assert all(
        part in text for part in (*names, "Cover", "Endmember spectra", "Dominant material", "Residual", "Zare (2008)")
    )


def test_a_map_is_turned_to_north_with_a_true_scale_bar(tmp_path):
    picture = pictures.scene_picture(open_scene(str(write_envi(tmp_path, CUBE, extra=MAP))))
    axes = Figure().subplots()
    drawing.draw(axes, picture)
    with rasterio.open(tmp_path / "cube.img") as cube:
        np.testing.assert_allclose(
            (axes.images[0].get_transform() - axes.transData).transform((30, 24)), cube.xy(24, 30, offset="ul")
        )
    (bar,) = axes.artists
    assert (bar.txt_label.get_text(), bar.size_bar.get_children()[0].get_width()) == ("100 m", 100)
    assert [text.get_text() for text in axes.texts] == ["N"]
    assert QImage.fromData(drawing.rendered([picture], "", drawing.Size(12.7, 7.62, 100), "png")).size().toTuple() == (
        500,
        300,
    )


def test_a_cancelled_or_failed_export_leaves_nothing(tmp_path, monkeypatch):
    project = full_project(tmp_path)
    options = export.ExportOptions(tmp_path / "out")
    work = export.export_result(project.results[0], project.scenes[0], options)
    next(work)
    work.close()
    assert not options.folder.exists()

    def fill_the_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(export, "write_library", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        list(export.export_result(project.results[0], project.scenes[0], options))
    assert not options.folder.exists()


@pytest.mark.parametrize("raster_format", ["envi", "geotiff"])
def test_a_disk_that_really_refuses_leaves_nothing(tmp_path, raster_format):
    resource = pytest.importorskip("resource")
    write_spectra(tmp_path / "e.csv", ("a", "b", "c"), SPECTRA, None)
    words = [
        "run",
        "unmix",
        write_envi(tmp_path, CUBE),
        "--out",
        tmp_path / "out",
        "--format",
        raster_format,
        f"--set=endmembers={tmp_path / 'e.csv'}",
    ]
    script = (
        "import resource, sys, algorithms.unmixing.quadratic_kernel, app.commands.run, rasterio; "
        "from app.cli import main; "
        f"resource.setrlimit({resource.RLIMIT_FSIZE}, (6000, 6000)); sys.exit(main())"
    )
    done = subprocess.run([sys.executable, "-B", "-c", script, *words], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, "Cannot write" in done.stderr, "Traceback" in done.stderr) == (2, True, False)
    assert not (tmp_path / "out").exists()


def test_overrides_on_the_command_line(endmix, tmp_path):
    cube = write_envi(
        tmp_path,
        np.round(CUBE * 1000),
        extra=MAP + envi_list("wavelength", np.arange(40) + 150.5) + "reflectance scale factor = 10\n",
    )
    facts = endmix.info(
        cube, "--wavelength-units=um", "--scale=1/1000", "--bad-bands=1-2,40", "--crop=2-11,5-24", "--pixel=0,1"
    )
    assert (facts["rows"], facts["cols"], facts["bad_bands"], facts["wavelengths_nm"][0]) == (
        10,
        20,
        [0, 1, 39],
        150_500,
    )
    np.testing.assert_allclose(facts["pixel"], CUBE[2, 6], atol=1e-3)
    with rasterio.open(tmp_path / "cube.img") as raster:
        np.testing.assert_allclose(facts["transform"][::3], raster.xy(2, 5, offset="ul"))
    assert "within rows 0 to 23" in endmix.refusal("info", cube, "--crop=0-30,0-5")
    assert "each of the 40 bands" in endmix.refusal("info", cube, "--wavelengths=400,500")


def test_limits_are_enforced_before_reading(endmix, tmp_path):
    header = write_envi(tmp_path, np.ones((1, 1, 20_001)))
    assert "the limit is 20,000" in endmix.refusal("info", header)
    with header.open("ab") as file:
        file.truncate(17 * 2**20)
    assert "the limit" in endmix.refusal("info", header)


def test_points_are_ringed_where_gdal_puts_their_pixels(tmp_path):
    spotted = CUBE.copy()
    spotted[5, 21] = spotted[5, 21, ::-1]
    header = write_envi(tmp_path, spotted, extra=MAP)
    scene = open_scene(str(header))
    picture = pictures.result_pictures(run_tool("rx", scene, points=3), scene)["points"]
    axes = Figure().subplots()
    drawing.draw(axes, picture)
    with rasterio.open(header.with_suffix(".img")) as cube:
        np.testing.assert_allclose(axes.collections[0].get_offsets()[0], cube.xy(5, 21), rtol=0, atol=1e-4)
    assert [text.get_text() for text in axes.texts][-3:] == ["1", "2", "3"]
