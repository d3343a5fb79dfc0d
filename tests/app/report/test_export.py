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

from algorithms import InputError
from app.formats.spectra.tables.layouts import write_spectra
from app.report import export
from tests.support.projects import full_project
from tests.support.real_data import ROOT, real
from tests.support.scenes import HOSTILE_NAME, mixed_cube, open_raster, write_envi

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
        part in text for part in (*names, "Cover", "The materials", "The main material", "RMS residual", "Limits")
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
@pytest.mark.long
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
