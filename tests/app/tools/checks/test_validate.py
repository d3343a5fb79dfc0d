import json

import numpy as np
import pytest
from rasterio import Affine
from rasterio.warp import transform
from scipy.stats import linregress

from algorithms.errors import InputError, UnsettledError
from app.engine.inputs.reference_cover import ReferenceCover
from app.engine.inputs.reference_fields import pairings
from app.formats.cubes.opening import open_scene
from app.model.notice import doubts_in
from tests.support.refusals import raises_with_hint
from tests.support.scenes import envi_list, run_on_files, write_envi, write_geotiff

FINE = np.random.default_rng(0).integers(1, 4, (18, 24)).repeat(2, axis=0).repeat(2, axis=1)
COVER = np.stack([(value == FINE).reshape(12, 3, 16, 3).mean(axis=(1, 3)) for value in (1, 2, 3)], axis=2)
UTM = "map info = {{UTM, 1, 1, 368000, 5806000, {0}, {0}, 33, North, WGS-84}}\n"


@pytest.fixture
def fractions(tmp_path):
    return write_envi(
        tmp_path,
        COVER,
        name="fractions",
        extra=UTM.format(30) + envi_list("band names", ["Soil", "Vegetation", "Water"]),
    )


def checked(fractions, reference, **settings):
    return run_on_files("validate", open_scene(str(fractions)), {"reference": reference}, **settings)


def table(folder, text):
    (folder / "plots.csv").write_text(text)
    return folder / "plots.csv"


def test_the_figures_are_scipys_and_lost_plots_are_counted(endmix, tmp_path, fractions):
    random = np.random.default_rng(1)
    rows, cols = random.integers(12, size=30), random.integers(16, size=30)
    mapped = COVER[rows, cols, 1]
    truth = (0.8 * mapped + random.uniform(0, 0.2, 30)).round(2)
    places = transform("EPSG:32633", "EPSG:4326", 368015 + 30 * cols, 5805985 - 30 * rows)
    lines = [
        f"plot {at}, {lat}, {lon}, {100 * truth[at]:.0f}, 1.5"
        for at, (lon, lat) in enumerate(zip(*places, strict=True))
    ]
    lines += ["plot 98, 50.1, 13.2, 40, 2", f"plot 99, {places[1][0]}, {places[0][0]}, , 2"]
    plots = table(tmp_path, "plot, latitude, longitude, veg cover (%), height\n" + "\n".join(lines))
    report = endmix.run("validate", fractions, tmp_path / "out", "--sheet", reference=plots)
    errors = mapped - truth
    wanted = [
        np.abs(errors).mean(),
        np.sqrt(np.mean(errors**2)),
        errors.mean(),
        linregress(truth, mapped).rvalue ** 2,
        30,
        2,
    ]
    np.testing.assert_allclose(
        [report[key] for key in ("mae", "rmse", "bias", "r2", "points", "left_out")], wanted, atol=1e-6
    )
    assert (tmp_path / "out/plots.csv").read_text().splitlines()[1].startswith(f"plot {np.abs(errors).argmax()},")
    assert (tmp_path / "out/sheet.png").exists()


def test_a_polygon_weighs_its_pixels_by_area_however_small(tmp_path, fractions):
    def plot(left, top, right, bottom, value):
        ring = [
            [368000 + 30 * x, 5806000 - 30 * y]
            for x, y in ((left, top), (right, top), (right, bottom), (left, bottom), (left, top))
        ]
        return {
            "type": "Feature",
            "properties": {"id": 7, "cover": value},
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        }

    water = COVER[..., 2]
    plots = [
        plot(2.1, 3.1, 2.3, 3.3, water[3, 2]),
        plot(4.75, 1, 6, 2, 0.2 * water[1, 4] + 0.8 * water[1, 5]),
        plot(-5, 0, 1, 1, 0.5),
    ]
    (tmp_path / "p.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": plots}))
    result = checked(fractions, tmp_path / "p.geojson", material="water")
    assert (result.figures["points"], result.figures["mae"]) == (2, pytest.approx(0, abs=1e-6))
    assert len(doubts_in(result.notices)) == 2


def test_a_finer_raster_is_matched_by_name_and_only_where_it_is_whole(tmp_path, fractions):
    classes = np.array([0, 3, 1, 2])[FINE][:, :25]
    classes[:2, :2] = 0
    extra = (
        UTM.format(10)
        + "file type = ENVI Classification\n"
        + envi_list("class names", ["None", "vegetation", "water", "soil"])
    )
    result = checked(fractions, write_envi(tmp_path, classes[..., None], dtype="<u1", name="fine", extra=extra))
    assert [each["name"] for each in result.figures["materials"]] == ["Soil", "Vegetation", "Water"]
    assert (result.figures["points"], result.figures["mae"]) == (12 * 8 - 1, pytest.approx(0, abs=1e-6))


def test_rasters_without_names(tmp_path, fractions):
    np.save(tmp_path / "fine.npy", FINE[..., None])
    in_order = checked(fractions, tmp_path / "fine.npy")
    assert "1 for Soil, 2 for Vegetation" in doubts_in(in_order.notices)[0]
    summed = checked(fractions, tmp_path / "fine.npy", material="soil + water", field="1 + 3")
    mask = write_geotiff(
        tmp_path / "mask.tif", FINE[..., None] == 2, Affine(10, 0, 368000, 0, -10, 5806000), "EPSG:32633"
    )
    for result in (in_order, summed, checked(fractions, mask, material="2")):
        assert (result.figures["points"], result.figures["mae"]) == (192, pytest.approx(0, abs=1e-6))


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        ("row,col,a,b\n1,1,0.5,0.2", {}, "Which of the reference's fields .* b .--set field=b"),
        ("row,col,a,b\n1,1,0.5,0.2", {"field": "b"}, "Which material does b measure.* Water .--set material=Water"),
        ("row,col,soil\n1,1,0.5\n2,2,lots", {}, "'lots' where a number should be"),
        ("row,col,soil\n1,1,0.5\n2,2,1.3", {}, "reaches 1.3"),
        ("row,col,soil_fraction\n1,1,0.5\n1,2,0.4\n1,3,0.2\n2,2,45", {}, "reaches 45"),
        ("row,col,soil\n1,1,500\n2,2,900", {}, "is not cover"),
        ("row,col,soil\n100,1,0.5", {}, "No plot of the reference lies"),
        ("row,col,kind\n1,1,soil", {}, "no field of numbers"),
        ("row,col,soil\n1,1,0.5", {"material": "sand"}, "no material 'sand'"),
    ],
)
def test_refusals_name_the_cause(tmp_path, fractions, text, settings, words):
    with raises_with_hint(InputError, match=words):
        checked(fractions, table(tmp_path, text), **settings)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("row,col,height\n1,1,35\n2,2,60", "only field of numbers is height"),
        ("row,col,soil_pct\n1,1,0.2\n2,2,0.9", "no value is above 1"),
        ("row,col,soilmoisture\n1,1,20\n2,2,30", "is taken as the cover of Soil"),
        ("row,col,cover\n1,1,2\n2,2,5", "classes of cover"),
        ("row,col,species,cover\n1,1,a,0.2\n1,1,b,0.8", "lie on only 1 pixels"),
    ],
)
def test_numbers_that_may_not_be_the_cover_are_doubted(tmp_path, fractions, text, words):
    assert words in " ".join(doubts_in(checked(fractions, table(tmp_path, text), material="soil").notices))


def test_map_positions_prevail_and_each_field_keeps_its_unit(tmp_path, fractions):
    text = (
        f"line,sample,POINT_X,POINT_Y,soil_pct,water_frac\n1,1,368075,5805895,{100 * COVER[3, 2, 0]},{COVER[3, 2, 2]}"
    )
    assert checked(fractions, table(tmp_path, text)).figures["mae"] == pytest.approx(0, abs=1e-6)


def test_a_raster_of_percent_is_cover_and_one_of_classes_is_no_fractions(tmp_path, fractions):
    percent = np.arange(192).reshape(12, 16, 1) % 101
    result = checked(fractions, write_envi(tmp_path, percent, dtype="<u1", name="water"))
    assert result.figures["bias"] == pytest.approx(COVER[..., 2].mean() - percent.mean() / 100, abs=1e-6)
    with pytest.raises(InputError, match="is not fractions"):
        checked(write_envi(tmp_path, 1 + percent % 2, name="dominant"), table(tmp_path, "row,col,cover\n1,1,0.5"))


@pytest.mark.parametrize("extra", ["", "data ignore value = 255\n", "class names = {Soil, Vegetation, Water}\n"])
def test_a_zero_that_may_be_a_class_is_doubted(tmp_path, fractions, extra):
    raster = write_envi(tmp_path, FINE[..., None] - 1, dtype="<u1", name="fine", extra=extra)
    assert any("which is taken as no class" in text for text in doubts_in(checked(fractions, raster).notices))


def test_fine_pixels_that_straddle_coarse_ones_are_shared_by_area(tmp_path, fractions):
    mask = write_geotiff(
        tmp_path / "mask.tif", FINE[::2, ::2, None] == 2, Affine(20, 0, 368000, 0, -20, 5806000), "EPSG:32633"
    )
    figures = checked(fractions, mask, material="2").figures
    assert (figures["points"], figures["mae"]) == (192, pytest.approx(0, abs=1e-6))


def test_percent_in_few_steps_is_known_by_its_files_name(tmp_path, fractions):
    percent = 10 * np.round(10 * COVER[..., 2:])
    with pytest.raises(InputError, match="put “percent” in its file's name"):
        checked(fractions, write_envi(tmp_path, percent, dtype="<u1", name="water"), material="water")
    assert checked(fractions, write_envi(tmp_path, percent, dtype="<u1", name="water_pct")).figures["mae"] < 0.05


def paired(names, fields, shown=None, material="", field=""):
    nothing = np.empty(0)
    reference = ReferenceCover(0, nothing, nothing, nothing, dict.fromkeys(fields, nothing))
    return [(each.materials, *each.fields) for each in pairings(names, shown or names, reference, material, field)[0]]


def test_fields_are_paired_by_sense_and_by_guessed_names():
    names = ("Bare soil", "Green vegetation", "Dry vegetation")
    assert paired(names[:2], ["vegetation_fraction"]) == [((1,), "vegetation_fraction")]
    assert paired(names, ["NPV", "PV", "BS"]) == [((0,), "BS"), ((1,), "PV"), ((2,), "NPV")]
    assert paired(names, ["veg_cover", "npv"]) == [((1,), "veg_cover"), ((2,), "npv")]
    numbered, guesses = ("Material 1", "Material 2", "Material 3"), ("Water?", "Green vegetation?", "Water (2)?")
    assert paired(numbered, ["water", "gv"], guesses) == [((0, 2), "water"), ((1,), "gv")]
    for material in ("Material 2", "Green vegetation?", "2"):
        assert paired(numbered, ["water", "gv"], guesses, material) == [((1,), "gv")]


@pytest.mark.parametrize(
    ("names", "field", "last"),
    [
        (("Soil", "Green vegetation", "Dry vegetation"), "vegetation", (1, 2)),
        (("Soil", "Dry vegetation"), "vegetation", (1,)),
        (("Soil", "Green vegetation"), "vegetation_height", (1,)),
        (("Soil", "Green vegetation"), "non_vegetation", (1,)),
    ],
)
def test_a_pairing_that_is_not_clear_is_asked(names, field, last):
    with pytest.raises(UnsettledError) as asked:
        paired(names, [field])
    assert paired(names, [field], material=list(asked.value.options.values())[-1]) == [(last, field)]
