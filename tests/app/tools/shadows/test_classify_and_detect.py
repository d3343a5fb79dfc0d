import json

import numpy as np
import pytest

from algorithms.errors import InputError
from algorithms.shadows.metrics import METRICS
from algorithms.simulation.shadows import skylight_share
from app.demos.shadow import shadow_truth
from app.engine.inputs.base import Shelf
from app.formats.cubes.opening import open_scene
from app.model.endmembers import EndmemberSet
from app.model.project import Project
from app.model.roi import Pixels, Roi
from app.tools.shadows.reference_classes import REFERENCES
from tests.support.real_data import muufl_classes
from tests.support.scenes import read_raster, rms, run_tool, scene_of

MATERIALS = {"endmembers": "demo:shadow-materials"}
ROAD, PANEL = 1, 4


@pytest.fixture(scope="module")
def truth():
    """Each pure pixel's class from 0, or −1; and where the shade is."""
    yard = shadow_truth()[2]
    return np.where(yard.fractions.max(axis=2) == 1, yard.fractions.argmax(axis=2), -1), yard.sun < 0.1


@pytest.mark.long
def test_md_im_is_right_in_shade_where_sam_sees_a_panel(endmix, tmp_path, truth):
    classes, shade = truth
    words = ("--report", "--sheet")
    report = endmix.run("classify", "demo:shadow", tmp_path / "md-im", *words, **MATERIALS,
                        shadow_ratio="demo:shadow-ratio", labels="demo:shadow-classes")  # fmt: skip
    endmix.run("classify", "demo:shadow", tmp_path / "sam", **MATERIALS, method="sam")
    found, by_sam = (read_raster(tmp_path / each / "classes.img")[:, :, 0] - 1 for each in ("md-im", "sam"))
    assert np.mean((found == classes)[shade & (classes >= 0)]) >= 0.98
    assert np.mean(by_sam[shade & (classes == ROAD)] == PANEL) > 0.9
    assert report["parameters"]["method"] == "md-im"
    assert report["accuracy"] == pytest.approx(np.mean((found == classes)[classes >= 0]))
    assert rms(read_raster(tmp_path / "md-im/sun.img")[:, :, 0] - shadow_truth()[2].sun) < 0.08
    assert {"areas.csv", "confusion.csv", "shadow_ratio.csv", "sky.img"} < {
        path.name for path in (tmp_path / "md-im").iterdir()
    }
    endmix.run(
        "classify", "demo:shadow", tmp_path / "again", **MATERIALS, shadow_ratio=tmp_path / "md-im/shadow_ratio.csv"
    )
    np.testing.assert_array_equal(read_raster(tmp_path / "again/classes.img")[:, :, 0] - 1, found)


def test_lumping_and_rejecting(endmix, tmp_path):
    report = endmix.run("classify", "demo:shadow", tmp_path, **MATERIALS, lump="tile ROOF + 4", reject=0.1)
    assert report["classes"] == ["Grass", "Road", "Tile roof + Metal roof", "Black panel"]
    classes, score = (read_raster(tmp_path / name) for name in ("classes.img", "score.img"))
    np.testing.assert_array_equal(classes == 0, score > 0.1)
    assert np.bincount(classes.ravel())[1:].tolist() == report["class_pixels"]
    words = ("run", "classify", "demo:shadow", "--out", tmp_path / "no", "--set=endmembers=demo:shadow-materials")
    assert "no reference 'sand'" in endmix.refusal(*words, "--set=lump=road + sand")
    assert "--set sunlit=FILE" in endmix.refusal(*words, "--set=ratio_from=rois")


def test_without_wavelengths_it_explains_and_two_rois_give_the_ratio(truth):
    (classes, shade), (wavelengths, spectra, yard) = truth, shadow_truth()
    scene, given = scene_of(open_scene("demo:shadow").read()), {"endmembers": EndmemberSet.of(spectra)}
    assert run_tool("classify", scene, given).origin.parameters["method"] == "pd"
    assert len(run_tool("five-metrics", scene, given).planes) == 3
    with pytest.raises(InputError, match="match by “Any brightness"):
        run_tool("classify", scene, given, method="md-im")
    sunlit, shaded = (
        (Roi("road", "#000000", scene.id, shade.shape, (("add", Pixels.of(light & (classes == ROAD))),)),)
        for light in (yard.sun > 0.99, yard.sun < 0.01)
    )
    result = run_tool("classify", scene, {**given, "sunlit": sunlit, "shaded": shaded})
    assert np.corrcoef(result.curves[0].series[0][1], skylight_share(wavelengths))[0, 1] > 0.999
    assert np.mean((result.planes[0].data[0] - 1 == classes)[shade & (classes >= 0)]) > 0.95
    with pytest.raises(InputError, match="swapped"):
        run_tool("classify", scene, {**given, "sunlit": shaded, "shaded": sunlit})


def test_detection_finds_the_road_in_sun_and_shade(endmix, tmp_path, truth):
    classes, shade = truth
    endmix.run("detect", "demo:shadow", tmp_path, **MATERIALS, material="road", shadow_ratio="demo:shadow-ratio")
    detected = read_raster(tmp_path / "detected.img")[:, :, 0]
    assert detected[(classes == ROAD) & shade].mean() > 0.95
    assert detected[(classes == ROAD) & ~shade].mean() > 0.95
    assert detected[(classes >= 0) & (classes != ROAD)].mean() < 0.03


def test_references_from_a_file_of_rois(endmix, tmp_path):
    points = {"lawn": [5.5, 145.5], "panel": [25.5, 105.5]}
    features = [
        {"properties": {"name": name}, "geometry": {"type": "Point", "coordinates": at}} for name, at in points.items()
    ]
    (tmp_path / "rois.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    report = endmix.run("classify", "demo:shadow", tmp_path / "out", endmembers=tmp_path / "rois.geojson", method="md")
    assert report["classes"] == list(points)
    assert read_raster(tmp_path / "out/score.img")[105, 25] < 1e-6


def test_allowing_for_shadows_halves_the_error_in_shade(endmix, tmp_path, truth):
    yard, errors = shadow_truth()[2], {}
    for mode in ("fcls", "shadow"):
        endmix.run("unmix", "demo:shadow", tmp_path / mode, **MATERIALS, unmixing=mode)
        errors[mode] = rms((read_raster(tmp_path / mode / "fractions.img") - yard.fractions)[truth[1]])
    assert errors["shadow"] < errors["fcls"] / 2
    assert rms(read_raster(tmp_path / "shadow/shadow.img")[:, :, 0] - (1 - yard.sun)) < 0.1


@pytest.mark.parametrize("metric", METRICS)
def test_the_labelled_spectra_of_muufl(metric):
    _, wavelengths, labelled = muufl_classes()
    references = EndmemberSet.of(np.array([each[::2].mean(axis=0) for each in labelled.values()]))
    held_out = [each[1::2] for each in labelled.values()]
    scene = scene_of(np.vstack(held_out)[None], wavelengths_nm=wavelengths)
    found = run_tool("classify", scene, {"endmembers": references}, method=metric).planes[0].data.ravel()
    assert np.mean(found == np.repeat(np.arange(5) + 1, list(map(len, held_out)))) > 0.85


def test_the_shaded_roi_gives_the_ratio_and_is_no_class(truth):
    (classes, shade), scene = truth, open_scene("demo:shadow")
    masks = {"road": (classes == ROAD) & (shadow_truth()[2].sun > 0.99), "dark": (classes == ROAD) & shade}
    masks["grass"] = (classes == 0) & (shadow_truth()[2].sun > 0.99)
    rois = {
        name: Roi(name, "#ff0000", scene.id, shade.shape, (("add", Pixels.of(mask)),)) for name, mask in masks.items()
    }
    offer = REFERENCES.offers(Shelf(Project((scene,), rois=tuple(rois.values())), scene))["means"]
    given = {"endmembers": offer.prepare().value, "sunlit": (rois["road"],), "shaded": (rois["dark"],)}
    result = run_tool("classify", scene, given, ratio_from="rois")
    assert result.figures["classes"] == ["road", "grass"]
    assert (result.part("classes").data[0][masks["dark"]] == 1).all()
    with pytest.raises(InputError, match="are the same"):
        run_tool("classify", scene, given | {"shaded": given["sunlit"]}, ratio_from="rois")
