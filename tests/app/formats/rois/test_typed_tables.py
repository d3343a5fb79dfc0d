"""Tables of points as several people fill them in, and shapefiles whose projection is damaged."""

import pytest

from algorithms import InputError
from app.formats.cubes.opening import open_scene
from app.formats.rois.opening_and_saving import read_rois, save_rois
from app.model.roi import Roi, pixel_at
from tests.app.formats.rois.test_ordinary_rois import write_layer
from tests.support.product_files import CUBE, write_raster
from tests.support.text_files import written

POINTS = "row,col,class\n0,0,GRASS\n0,1,Grass\n0,2, Grass \n1,0,Fore\u0302t\n1,1,forêt\n1,2,Forêt\n"


@pytest.fixture
def scene(tmp_path):
    return open_scene(str(write_raster(tmp_path / "scene.tif", CUBE)))


def test_spellings_of_a_class_make_one_roi_under_the_commonest(tmp_path, scene):
    read = read_rois(written(tmp_path, "points.csv", POINTS) + "#class", scene)
    assert [(roi.name, roi.pixel_count) for roi in read.rois] == [("Grass", 3), ("Forêt", 3)]
    assert "GRASS as Grass" in read.notices[0].text


def test_exported_rois_that_differ_only_in_case_come_back_apart(tmp_path, scene):
    drawn = [("Qa", "#ff0000", pixel_at(0, 0)), ("QA", "#00ff00", pixel_at(2, 2))]
    rois = [Roi(name, colour, scene.id, (6, 9), (("add", shape),)) for name, colour, shape in drawn]
    save_rois(tmp_path / "rois.geojson", rois, scene)
    assert [roi.name for roi in read_rois(str(tmp_path / "rois.geojson"), scene).rois] == ["Qa", "QA"]


@pytest.mark.parametrize("row", ["pixel,pixel,text", "(from 0),(from 0),", ",,oak", "NA,3,oak", "no fix,?,oak"])
def test_a_row_with_no_position_is_left_out_and_named(tmp_path, scene, row):
    read = read_rois(written(tmp_path, "points.csv", POINTS.replace("class\n", f"class\n{row}\n")) + "#class", scene)
    assert [roi.pixel_count for roi in read.rois] == [3, 3]
    assert "no position: line 2" in read.notices[0].text


def test_a_last_row_with_only_a_class_is_named(tmp_path, scene):
    assert "line 8 (water)" in read_rois(written(tmp_path, "points.csv", f"{POINTS},,water\n"), scene).notices[0].text


def test_positions_that_are_mostly_unreadable_are_refused(tmp_path, scene):
    text = "lat,lon\n40°38'N,16°11'E\n40°39'N,16°12'E\n40.64,16.18\n"
    with pytest.raises(InputError, match="line 2 has '16°11'E' where a number"):
        read_rois(written(tmp_path, "points.csv", text), scene)


def test_a_projection_may_be_latin_1_but_not_cut_short(tmp_path, scene):
    path = write_layer(tmp_path / "plots.shp", name=["a", "b", "c"])
    whole, wanted = (tmp_path / "plots.prj").read_text(), [roi.pixel_count for roi in read_rois(str(path), scene).rois]
    (tmp_path / "plots.prj").write_text(whole.replace('["', '["Réseau_', 1), "latin-1")
    assert [roi.pixel_count for roi in read_rois(str(path), scene).rois] == wanted
    for length in (4, 7, 40, len(whole.strip()) - 1):
        (tmp_path / "plots.prj").write_text(whole[:length])
        with pytest.raises(InputError, match="is cut short or damaged"):
            read_rois(str(path), scene)
