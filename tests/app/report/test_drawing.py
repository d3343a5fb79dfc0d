import io
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from matplotlib.figure import Figure
from PIL import Image
from PySide6.QtGui import QImage

from app.formats.cubes.opening import open_scene
from app.model.georeference import Georeference
from app.report import drawing, pictures
from tests.support.long_cases import long
from tests.support.scenes import mixed_cube, run_tool, scene_of, write_envi

CUBE, SPECTRA, _ = mixed_cube()
MAP = "map info = {UTM, 1, 1, 368000, 5806000, 10, 10, 33, North, WGS-84, rotation=30}\n"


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


@pytest.mark.parametrize(("grid", "units"), [(None, 5), (Georeference((0, 8, 0, 0, 0, -8)), 40)])
def test_a_typed_pixel_size_gives_a_true_scale_bar_and_no_north(grid, units):
    """The picture has every second pixel, so its 30 columns span 1,200 m."""
    scene = scene_of(np.zeros((48, 60, 1)))
    picture = pictures.to_scale(pictures.MapPicture("", CUBE[..., 0], grid), scene, 20)
    drawing.draw(axes := Figure().subplots(), picture)
    (bar,) = axes.artists
    assert (bar.txt_label.get_text(), bar.size_bar.get_children()[0].get_width()) == ("200 m", units)
    assert not axes.texts


@pytest.mark.parametrize(("rows", "cols"), [(200, 10), *long((10, 200), (50, 50))])
def test_the_depth_legend_keeps_clear_of_its_map_and_inside_the_figure(rows, cols):
    values, knots = np.ones((rows, cols)), np.array([2190.0, 2220.0])
    picture = pictures.MapPicture("Map", values, knots=knots, unit="Position (nm)", brightness=(values, 0.25, "Depth"))
    with drawing.house_style():
        figure = Figure((4, 3), layout="compressed")
        drawing.draw(axes := figure.subplots(), picture)
        figure.draw_without_rendering()
        legend = axes.child_axes[0].get_tightbbox()
    assert axes.bbox.x1 < legend.x0 < legend.x1 <= figure.bbox.x1 and legend.y0 >= 0


def test_long_names_in_a_figure_are_wrapped_and_never_cut():
    name = "Weathered andesite with a patchy cover of lichen and dry grass on slopes that face north"
    picture = pictures.MapPicture(name, np.ones((4, 4), np.uint8), classes=[(name, "#123456")])
    svg = ElementTree.fromstring(drawing.rendered([picture], name, drawing.Size(), "svg"))
    lines = [each.text for each in svg.iterfind(".//{*}text")]
    assert " ".join(lines).count(name) == 2 < len(lines)


@pytest.mark.parametrize(("rows", "count"), [(90, 20), *long((40, 20), (10, 3), (90, 60))])
def test_a_legend_lies_wholly_inside_its_figure(rows, count):
    classes = [(f"Mixed woodland of type {at}, with an understorey", "#123456") for at in range(count)]
    picture = pictures.MapPicture("", np.ones((rows, 40), np.uint8), classes=classes)
    pixels = np.array(Image.open(io.BytesIO(drawing.rendered([picture], "Map", drawing.Size(dpi=80), "png"))))
    assert (pixels[:, [0, -1]] == 255).all() and (pixels[[0, -1]] == 255).all()
