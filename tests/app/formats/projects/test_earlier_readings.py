"""A project finds its cube although its file is read in another way today."""

from dataclasses import replace

import numpy as np
import pytest

from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.projects.reader import open_project
from app.formats.projects.writer import save_project
from app.model.cube import ArrayCube
from app.model.project import Project
from app.model.scene import Scene, Source
from tests.app.formats.cubes.sensors.test_flag_meanings import desis
from tests.support.product_files import CUBE, NM, write_netcdf
from tests.support.projects import rewritten
from tests.support.scenes import envi_list, write_envi


def as_read(path, values):
    return Scene(path.name, ArrayCube(values), Source(str(path), files=(path,)))


def strict_range(folder):
    stored = CUBE - 0.25
    path = write_netcdf(folder / "a.nc", {"rfl": ("y x band", stored, {"valid_range": [0.0, 1.0]})})
    assert (stored < 0).any()
    return as_read(path, np.where(stored < 0, np.nan, stored))


def bands_in_the_middle_taken_as_last(folder):
    np.save(folder / "a.npy", CUBE.transpose(0, 2, 1))
    return as_read(folder / "a.npy", CUBE.transpose(0, 2, 1))


def axes_that_are_now_asked_for(folder):
    np.save(folder / "a.npy", stored := np.random.default_rng(0).random((5, 20, 20)))
    return as_read(folder / "a.npy", stored)


def desis_as_counts(folder):
    return replace(read_with_gdal(next(desis(folder).glob("*SPECTRAL_IMAGE.tif"))), no_data=-32768)


def esri_header_that_seems_cut_short(folder):
    (folder / "a.hdr").write_text("NROWS 2\nNCOLS 3\nNBANDS 2\nULXMAP 10.5\nULYMAP 19.5\n")
    (folder / "a.bil").write_bytes(b"abcdefghijkl")
    return read_with_gdal(folder / "a.bil", "EHdr")


def nodata_that_was_not_read(folder):
    stored = np.round(CUBE * 100).astype("u1")
    return as_read(write_netcdf(folder / "a.nc", {"rfl": ("y x band", stored, {"nodata": stored[0, 0, 0]})}), stored)


def wavelengths_that_were_not_found(folder):
    header = write_envi(folder, CUBE, extra=envi_list("wavelengths", NM))
    return as_read(header, CUBE.astype("f4"))


@pytest.mark.parametrize(
    "earlier",
    [
        wavelengths_that_were_not_found,
        esri_header_that_seems_cut_short,
        nodata_that_was_not_read,
        strict_range,
        bands_in_the_middle_taken_as_last,
        axes_that_are_now_asked_for,
        desis_as_counts,
    ],
)
def test_a_scene_opens_as_its_results_had_it_and_is_saved_so(tmp_path, earlier):
    scene = earlier(tmp_path)
    save_project(path := tmp_path / "work.endmix", Project((scene,)), {})
    rewritten(path, lambda document, _: document.update(version=2))
    for _ in range(2):
        project = open_project(str(path))[0]
        (opened,) = project.scenes
        np.testing.assert_array_equal(opened.read(), scene.read())
        assert opened.scaling is None
        save_project(path, project, {})
