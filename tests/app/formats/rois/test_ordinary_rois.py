import json
import zipfile

import numpy as np
import pyogrio
import pytest
import shapely
from rasterio.warp import transform

from app.formats.cubes.opening import open_scene
from app.formats.rois.opening_and_saving import open_rois
from tests.support.product_files import CUBE, UTM, write_raster


@pytest.fixture
def scene(tmp_path):
    return write_raster(tmp_path / "scene.tif", CUBE)


def box(left, top, right, bottom):
    return shapely.box(6e5 + 30 * left, 45e5 - 30 * bottom, 6e5 + 30 * right, 45e5 - 30 * top)


BOXES = [box(0, 0, 2, 2), box(3, 0, 6, 1), box(0, 4, 5, 5)]


def write_layer(path, shapes=BOXES, layer=None, mask=None, **fields):
    columns = [np.array(each, object if isinstance(each[0], str) else None) for each in fields.values()]
    options = {
        "geometry_type": "Polygon",
        "crs": UTM.to_wkt(),
        "layer": layer,
        "field_mask": mask,
        "append": path.exists(),
    }
    pyogrio.raw.write(path, shapely.to_wkb(shapes), columns, list(fields), **options)
    return path


def listed(endmix, scene, *words):
    facts = endmix.info(scene, "--roi", *words)
    return {roi["name"]: roi["pixels"] for roi in facts["rois"]}, " ".join(facts["notices"])


def test_a_class_field_of_text_or_of_numbers_with_a_null(endmix, scene, tmp_path):
    mask = [None, None, np.array([False, False, True])]
    path = write_layer(
        tmp_path / "a.gpkg", mask=mask, name=["a", "b", "c"], LC=["wood", "lake", "wood"], code=[1, 2, 0]
    )
    assert listed(endmix, scene, path)[0] == {"a": 4, "b": 3, "c": 5}
    assert listed(endmix, scene, path, "--class-field", "lc")[0] == {"wood": 9, "lake": 3}
    rois, notices = listed(endmix, scene, path, "--class-field", "code")
    assert rois == {"1": 4, "2": 3}
    assert "having no code: 1" in notices
    assert "It has name, LC, code" in endmix.refusal("info", scene, "--roi", path, "--class-field", "kind")
    endmix.run("pca", scene, tmp_path / "out", "--roi", path, "--class-field", "LC")
    assert "wood,9," in (tmp_path / "out/rois.csv").read_text()


def test_layers_without_names_stay_apart(endmix, scene, tmp_path):
    write_layer(tmp_path / "a.gpkg", BOXES[:2], "wood")
    assert listed(endmix, scene, write_layer(tmp_path / "a.gpkg", BOXES[2:], "lake"))[0] == {"wood": 7, "lake": 5}


def test_a_zipped_shapefile_reads_as_if_unpacked(endmix, scene, tmp_path):
    write_layer(tmp_path / "fields.shp", name=["wheat", "fallow", "wheat"])
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.writestr("__MACOSX/data/._fields.shp", "junk")
        for file in tmp_path.glob("fields.*"):
            archive.write(file, f"data/{file.name.upper()}")
    assert listed(endmix, scene, tmp_path / "download.zip")[0] == {"wheat": 9, "fallow": 3}


def test_kml_and_kmz(endmix, scene, tmp_path):
    def coordinates(shape):
        places = zip(*transform(UTM, "EPSG:4326", *shapely.get_coordinates(shape).T), strict=True)
        return f"<coordinates>{' '.join(f'{x},{y},5' for x, y in places)}</coordinates>"

    def polygon(*rings):
        sides = zip(("outer", "inner"), rings, strict=False)
        edges = (
            f"<{side}BoundaryIs><LinearRing>{coordinates(ring)}</LinearRing></{side}BoundaryIs>" for side, ring in sides
        )
        return f"<Polygon>{''.join(edges)}</Polygon>"

    several = (
        f"<MultiGeometry>{polygon(BOXES[2])}<Point>{coordinates(box(8, 0, 9, 1).centroid)}</Point></MultiGeometry>"
    )
    text = (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark><name>fan</name>{several}</Placemark>'
        "<GroundOverlay><name>photo</name><Icon><href>a.png</href></Icon><LatLonBox><north>41</north>"
        "<south>40</south><east>17</east><west>16</west></LatLonBox></GroundOverlay>"
        f"<Folder><Folder><Placemark><name>ring</name>{polygon(box(0, 0, 3, 3), box(1, 1, 2, 2))}"
        "</Placemark></Folder></Folder></Document></kml>"
    )
    (tmp_path / "a.kml").write_text(text)
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", text)
    assert (
        listed(endmix, scene, tmp_path / "a.kml")[0]
        == listed(endmix, scene, tmp_path / "a.kmz")[0]
        == {"fan": 6, "ring": 8}
    )


@pytest.mark.parametrize("seed", range(5))
def test_envi_text_lands_on_exactly_its_pixels(endmix, scene, tmp_path, seed):
    random, names = np.random.default_rng(seed), ["Dry grass", "Région: 2", "empty"]
    masks = random.random((3, 6, 9)) < np.array([0.3, 0.5, 0])[:, None, None]
    lines = ["; ENVI Output of ROIs (4.8)", "; File Dimension: 9 x 6"]
    for name, mask in zip(names, masks, strict=True):
        lines += [";", f"; ROI name: {name}", "; ROI rgb value: {0, 255, 16}", f"; ROI npts: {mask.sum()}"]
    lines.append(";   ID    X    Y" + "   Map X   Map Y   B1" * (seed % 2))
    for mask in masks:
        lines += [
            f"{at:6}{col + 1:5}{row + 1:5}" + "  6.5  4.5  0.1" * (seed % 2)
            for at, (row, col) in enumerate(np.argwhere(mask), 1)
        ] + [""]
    (path := tmp_path / "rois.txt").write_text("\n".join(lines), random.choice(["utf-8", "cp1252"]), newline="\r\n")
    rois = open_rois(str(path), open_scene(str(scene)))
    assert [(roi.name, roi.colour) for roi in rois] == [(name, "#00ff10") for name in names[:2]]
    np.testing.assert_array_equal([roi.mask for roi in rois], masks[:2])
    assert listed(endmix, scene, path, "--crop", "2-5,3-8")[0][names[0]] == masks[0, 2:, 3:].sum()
    assert "drawn on 9 columns × 6 rows" in endmix.refusal(
        "info", write_raster(tmp_path / "b.tif", CUBE[:5]), "--roi", path
    )


def test_points_are_counted_when_lost_and_degrees_are_never_pixels(endmix, tmp_path):
    bare = write_raster(tmp_path / "bare.tif", CUBE, grid=None)
    (tmp_path / "plots.tsv").write_text("name\trow\tcol\nplot 1\t5\t8\nplot 2\t4\t2\nplot 3\t7\t30\n")
    assert np.argwhere(open_rois(str(tmp_path / "plots.tsv"), open_scene(str(bare)))[0].mask).tolist() == [
        [4, 2],
        [5, 8],
    ]
    assert "1 of the 3 points" in listed(endmix, bare, tmp_path / "plots.tsv")[1]
    (tmp_path / "r.txt").write_text('"row" "col" "plot"\n"1" 5 8 1.1\n"2" 4 2 1.10\n"3" 1 1 NA\n')
    assert listed(endmix, bare, tmp_path / "r.txt", "--class-field", "plot")[0] == {"1.1": 1, "1.10": 1}
    (tmp_path / "a.geojson").write_text(
        json.dumps({"type": "MultiPoint", "coordinates": [[3.3792, 4.5244], [3.3811, 4.5261]]})
    )
    (tmp_path / "a.csv").write_text("x,y\n3.3792,4.5244\n3.3811,4.5261\n")
    for name in ("a.geojson", "a.csv"):
        assert "longitude and latitude" in endmix.refusal("info", bare, "--roi", tmp_path / name)
