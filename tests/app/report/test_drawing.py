import numpy as np
import rasterio
from matplotlib.figure import Figure
from PySide6.QtGui import QImage

from app.formats.cubes.opening import open_scene
from app.report import drawing, pictures
from tests.support.scenes import mixed_cube, run_tool, write_envi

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
