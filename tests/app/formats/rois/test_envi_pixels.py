"""ENVI's lists of pixels land on the ground that they were chosen on."""

import numpy as np
import pytest
import rasterio
from rasterio.warp import transform

from algorithms import InputError
from app.formats.cubes.opening import open_scene
from app.formats.rois.opening_and_saving import open_rois
from app.model.overridden_scene import overridden
from tests.support.product_files import CUBE, GRID, UTM, write_raster

WKT = UTM.to_wkt(version="WKT1_ESRI")


def reference(tie="0,0,600000,4500000", size="30,30", dims="9,6", system=WKT, rotation=0):
    return f"coordSys={{{system}}} tiePoint={tie} pixelSize={size} dims={dims} rotation={rotation}"


def placed(folder, spatial_ref, pairs, grid=GRID, crop=None):
    """The scene's columns and rows."""
    scene = overridden(open_scene(str(write_raster(folder / "a.tif", CUBE, grid=grid))), crop=crop)
    (path := folder / "rois.xml").write_text(
        f'<RegionsOfInterest><Region name="plot"><PixelDef><SpatialRef>{spatial_ref}</SpatialRef><Coordinates>'
        f"{' '.join(map(str, np.ravel(pairs)))}</Coordinates></PixelDef></Region></RegionsOfInterest>"
    )
    return sorted(np.argwhere(open_rois(str(path), scene)[0].mask.T).tolist())


@pytest.mark.parametrize(
    ("spatial_ref", "pairs", "expected"),
    [
        (reference(), [[8, 1], [2, 5]], [[2, 5], [8, 1]]),
        (reference("0,0,597000,4506000", dims="900,700"), [[103, 201], [5, 5]], [[3, 1]]),
        (reference("1,1,599940,4500030", dims="20,20"), [[3, 3]], [[1, 2]]),
        (reference("10,20,600000,4500000", dims="40,40"), [[14, 23]], [[4, 3]]),
        (reference(size="60,60", dims="5,3"), [[1, 2]], [[2, 4], [2, 5], [3, 4], [3, 5]]),
        (reference(size="10,10", dims="27,18"), np.mgrid[3:9, 6:9].T, [[1, 2], [2, 2]]),
        (reference(size="2,2", dims="135,90"), [[31, 16]], [[2, 1]]),
        ("none", [[8, 1]], [[8, 1]]),
    ],
    ids=["same", "larger", "tie from 1", "tie inside", "coarser", "finer", "one fine pixel", "none"],
)
def test_pixels_of_another_grid_land_on_their_ground(tmp_path, spatial_ref, pairs, expected):
    assert placed(tmp_path, spatial_ref, pairs) == expected


def test_pixels_in_another_system_land_on_their_ground(tmp_path):
    (east,), (north,) = transform(UTM, "EPSG:4326", [600000 + 30 * 6.5], [4500000 - 30 * 2.5])
    degrees = rasterio.CRS.from_epsg(4326).to_wkt(version="WKT1_ESRI")
    spatial_ref = reference(f"0,0,{east - 50.5e-4},{north + 70.5e-4}", "1e-4,1e-4", "200,200", degrees)
    assert placed(tmp_path, spatial_ref, [[50, 70]]) == [[6, 2]]


@pytest.mark.parametrize("grid", [GRID, None])
def test_pixels_of_the_whole_image_follow_a_crop(tmp_path, grid):
    assert placed(tmp_path, reference(), [[5, 4], [0, 0]], grid, crop=(2, 6, 1, 8)) == [[4, 2]]


@pytest.mark.parametrize(
    ("spatial_ref", "grid", "cause"),
    [
        (reference(dims="90,60"), None, "90 columns × 60 rows"),
        ("dims=90,60", GRID, "90 columns × 60 rows"),
        ("RPC lineOffset=3", GRID, "cannot be understood"),
        (reference(rotation=30), GRID, "rotated"),
        (reference(dims="2,2"), GRID, "outside the image that they were chosen on"),
        (reference(tie="0,0,east"), GRID, "cannot be understood"),
    ],
)
def test_pixels_that_cannot_be_placed_are_refused(tmp_path, spatial_ref, grid, cause):
    with pytest.raises(InputError, match=cause):
        placed(tmp_path, spatial_ref, [[3, 2]], grid)
