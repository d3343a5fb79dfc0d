import numpy as np

from app.formats.cubes.opening import open_scene
from app.formats.rois.opening_and_saving import open_rois
from tests.support.scenes import mixed_cube, write_envi
from tests.support.text_files import ENVI_ROIS, written


def test_envi_roi_xml(tmp_path):
    scene = open_scene(
        str(write_envi(tmp_path, mixed_cube((4, 6))[0], extra="map info = {UTM,1,1,5e5,4e6,2,2,11,North,WGS-84}"))
    )
    meadow, dots = open_rois(written(tmp_path, "rois.xml", ENVI_ROIS, "utf-16"), scene)
    assert (meadow.name, meadow.colour) == ("prés", "#ff0010")
    assert meadow.mask[:3].astype(int).tolist() == [[0, 1, 1, 1, 1, 0], [0, 1, 0, 1, 1, 0], [0, 1, 1, 1, 1, 0]]
    assert np.argwhere(dots.mask).tolist() == [[0, 5], [3, 0]]
    on_map = ENVI_ROIS.replace("none", scene.georeference.system.to_wkt()).replace(
        "1 0 5 0 5 3 1 3 1 0", "5e5 4e6 500004 4e6 500004 3999998 5e5 3999998"
    )
    assert np.argwhere(open_rois(written(tmp_path, "map.xml", on_map), scene)[0].mask).tolist() == [[0, 0], [0, 1]]
