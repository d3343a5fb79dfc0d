import csv

import numpy as np
import pyogrio
import pytest
import shapely

from algorithms.errors import InputError
from app.formats.cubes.opening import open_scene
from app.model.notice import doubts_in
from tests.support.checks import OLOFSSON_COUNTS, OLOFSSON_HECTARES, OLOFSSON_NAMES, OLOFSSON_PIXELS
from tests.support.pdf_text import pages_of
from tests.support.refusals import raises_with_hint
from tests.support.scenes import envi_list, roi_of, run_on_files, run_tool, write_envi

NAMES = ("Soil", "Grass", "Water")
RANDOM = np.random.default_rng(0)
TRUTH = RANDOM.dirichlet([0.25, 0.15, 0.03], (40, 50))
MAPPED = (TRUTH + RANDOM.gamma(0.2, 0.2, TRUTH.shape)) * [1, 1.5, 1]
MAPPED /= MAPPED.sum(axis=2, keepdims=True)
UTM = "map info = {{UTM, 1, 1, 368000, 5806000, {0}, {0}, 33, North, WGS-84}}\n"


def write_fractions(folder, values=MAPPED, name="fractions", names=NAMES):
    return write_envi(folder, values, name=name, extra=UTM.format(30) + envi_list("band names", names))


@pytest.fixture
def fractions(tmp_path):
    return write_fractions(tmp_path)


def drawn(file, **settings):
    (table,) = run_tool("sample", open_scene(str(file)), **settings).tables
    return [dict(zip(table.headings, row, strict=True)) for row in table.rows]


def with_classes(rows):
    return [{**row, "class": NAMES[TRUTH[row["row"], row["col"]].argmax()]} for row in rows]


def with_covers(rows, names=NAMES, factor=1):
    return [row | dict(zip(names, factor * TRUTH[row["row"], row["col"]], strict=False)) for row in rows]


def simple(count=60):
    places = np.random.default_rng(1).choice(2000, count, replace=False)
    return [{"row": place // 50, "col": place % 50} for place in places]


def saved(folder, rows, **dialect):
    with (folder / "answers.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)), **dialect)
        writer.writeheader()
        writer.writerows(rows)
    return folder / "answers.csv"


def areas(file, rows, **settings):
    return run_on_files("areas", open_scene(str(file)), {"sample": saved(file.parent, rows)}, **settings)


def test_olofssons_example_from_a_class_raster(endmix, tmp_path):
    # Pixels of 300 m, a hundredth as many.
    classes = np.repeat(np.arange(1, 5), OLOFSSON_PIXELS // 100).reshape(250, 400, 1)
    named = "file type = ENVI Classification\n" + envi_list("class names", ["Unclassified", *OLOFSSON_NAMES])
    raster, rows = write_envi(tmp_path, classes, dtype="<u1", extra=UTM.format(300) + named), []
    for at, (name, counts) in enumerate(zip(OLOFSSON_NAMES, OLOFSSON_COUNTS, strict=True), 1):
        places = zip(np.argwhere(classes[:, :, 0] == at), np.repeat(OLOFSSON_NAMES, counts), strict=False)
        rows += [{"row": row, "col": col, "stratum": name, "class": found} for (row, col), found in places]
    report = endmix.run("areas", raster, tmp_path / "out", "--report", sample=saved(tmp_path, rows), level=0.95)
    assert (report["names"], report["level"]) == (list(OLOFSSON_NAMES), 0.95)
    found = np.column_stack([report["hectares"], 1.96 * 900_000 * np.array(report["standard_errors"])])
    np.testing.assert_allclose(found, OLOFSSON_HECTARES, atol=1)
    assert report["overall_accuracy"]["value"] == pytest.approx(0.947, abs=5e-4)
    text = " ".join(pages_of(tmp_path / "out/report.pdf"))
    assert all(words in text for words in ("21,157.8", "stratified estimator", "640 were answered", "Olofsson, P."))


def test_a_sample_goes_out_as_three_files_and_comes_back_from_each(endmix, tmp_path, fractions):
    report = endmix.run("sample", fractions, out := tmp_path / "out", count=40, seed=1)
    with (out / "sample.csv").open(encoding="utf-8-sig") as file:
        rows = [row | {"row": int(row["row"]), "col": int(row["col"])} for row in csv.DictReader(file)]
    assert [row["stratum"] for row in rows] == [NAMES[MAPPED[row["row"], row["col"]].argmax()] for row in rows]
    assert float(rows[0]["x"]) == 368015 + 30 * rows[0]["col"]
    assert (len(rows), report["places"]) == (40, 40)
    wanted = areas(fractions, rows := with_classes(rows)).figures["shares"]
    for suffix, driver in ((".gpkg", "GPKG"), (".kml", "KML")):
        facts, _, points, columns = pyogrio.raw.read(out / f"sample{suffix}")
        fields = dict(zip(facts["fields"], columns, strict=True))
        assert "stratum" not in fields
        answers = [fields["stratum_pixels"], np.array([row["class"] for row in rows], object)]
        file, points = tmp_path / f"back{suffix}", shapely.to_wkb(shapely.force_2d(shapely.from_wkb(points)))
        pyogrio.raw.write(
            file, points, answers, ["stratum_pixels", "class"], driver=driver, geometry_type="Point", crs=facts["crs"]
        )
        assert run_on_files("areas", open_scene(str(fractions)), {"sample": file}).figures["shares"] == wanted


def test_a_precision_sets_the_count(fractions):
    scene = open_scene(str(fractions))
    coarse, fine = (run_tool("sample", scene, precision=each).figures for each in (0.08, 0.04))
    assert 0.039 < fine["precision"] <= 0.04
    assert 3 < fine["places"] / coarse["places"] < 5
    for settings, words in (({"count": 5}, "from 6 to 5,000"), ({"count": 60, "precision": 0.1}, "count or precision")):
        with raises_with_hint(InputError, match=words):
            run_tool("sample", scene, **settings)


@pytest.mark.parametrize("is_stratified", [True, False])
def test_covers_correct_the_map_and_add_up(fractions, is_stratified):
    rows = drawn(fractions, count=200) if is_stratified else simple(200)
    found, truth = areas(fractions, with_covers(rows)).figures, TRUTH.mean(axis=(0, 1))
    low, high = np.transpose(found["share_ranges"])
    assert ((low < truth) & (truth < high)).all()
    assert not low[0] < found["mapped_shares"][0] < high[0]
    assert sum(found["shares"]) == pytest.approx(1)
    in_percent = areas(fractions, with_covers(rows, ("soil (%)", "GRASS cover", "water_pct"), 100)).figures
    assert in_percent["shares"] == pytest.approx(found["shares"])


def test_a_table_as_people_save_it_gives_the_same(tmp_path, fractions):
    wanted = areas(fractions, rows := with_classes(drawn(fractions))).figures["shares"]
    untidy = [
        {"Row": it["row"], "COL": it["col"], "Stratum": it["stratum"].upper(), "Class": f" {it['class'].lower()} "}
        for it in rows
    ]
    file = saved(tmp_path, untidy[::-1], delimiter=";")
    file.write_text("Check of June\n\n" + file.read_text() + ";;;\n", encoding="utf-16")
    assert run_on_files("areas", open_scene(str(fractions)), {"sample": file}).figures["shares"] == pytest.approx(
        wanted
    )


def test_one_can_stop_early_pass_over_places_and_find_something_else(fractions):
    rows = drawn(fractions)
    answered = with_classes(rows[:30])
    answered[20]["class"], answered[21]["class"] = "Can’t tell", "other"
    result = areas(fractions, answered + rows[30:])
    assert [result.figures[key] for key in ("places", "answered", "could_not_tell")] == [60, 29, 1]
    assert result.figures["shares"] == areas(fractions, answered[:20] + answered[21:]).figures["shares"]
    assert sum(result.figures["shares"]) + result.figures["other_ground"]["value"] == pytest.approx(1)
    assert result.tables[0].rows[-1][0] == "Other ground"


def test_one_column_of_cover_checks_one_class(fractions):
    result = areas(fractions, with_covers(simple(), ["soil"]))
    assert result.figures["names"] == ["Soil"]
    assert any("Grass, Water, which stays unchecked" in each.text for each in result.notices)


def test_unassigned_ground_and_no_data(tmp_path):
    values = MAPPED.copy()
    values[:5], values[5:10] = np.nan, 0
    rows = drawn(file := write_fractions(tmp_path, values))
    assert min(row["row"] for row in rows) >= 5
    assert all((row["stratum"] == "Unassigned") == (row["row"] < 10) for row in rows)
    found = areas(file, with_covers(rows)).figures
    assert (found["pixels"], sum(found["shares"])) == (1750, pytest.approx(1, abs=0.03))


def test_chosen_places_give_only_their_errors(fractions):
    water = [{"row": row, "col": col} for row, col in np.argwhere(MAPPED.argmax(axis=2) == 2)[:30]]
    lopsided, told = (
        areas(fractions, with_classes(water + simple(30))),
        areas(fractions, with_covers(simple()), drawn="chosen"),
    )
    assert "is no simple random sample" in doubts_in(lopsided.notices)[0]
    for result in (lopsided, told):
        assert "shares" not in result.figures
        assert any("cannot correct an area" in each.text for each in result.notices)
    errors = np.array([(MAPPED - TRUTH)[it["row"], it["col"]] for it in simple()])
    assert [each["bias"] for each in told.figures["materials"]] == pytest.approx(errors.mean(axis=0), abs=1e-6)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda rows: [*rows[:6], rows[6] | {"class": "Forest"}], "Place 7 in answers.csv has the class 'Forest'"),
        (lambda rows: [it | {"class": ""} if it["stratum"] == "Water" else it for it in rows], "the stratum Water"),
        (lambda rows: [it for it in rows if it["stratum"] != "Grass"], "no answer in the stratum Grass"),
        (lambda rows: [it | {"class": "NA"} for it in rows], "has an answer yet"),
        (lambda rows: [rows[0] | {"stratum": "Rock"}, *rows[1:]], "'Rock', which is no class"),
        (lambda rows: [rows[0] | {"stratum": ""}, *rows[1:]], "Place 1 in answers.csv has no stratum"),
        (lambda rows: [it | {"class": "", "Soil": 0.9, "Grass": 0.6} for it in rows], "add up to 150%"),
        (
            lambda rows: [it | {"class": "", "Soil": "4O" if it["place"] == 9 else 1} for it in rows[::-1]],
            "Place 9 .* '4O'",
        ),
        (lambda rows: [it | {"reference": it["stratum"]} for it in rows], "columns class and reference"),
        (lambda rows: [*rows, rows[2] | {"class": "other"}], "Place 3 in answers.csv is listed twice"),
    ],
)
def test_faulty_answers_are_refused_with_the_cause(fractions, spoil, words):
    with pytest.raises(InputError, match=words):
        areas(fractions, spoil(with_classes(drawn(fractions))))


def test_a_sample_of_another_map_is_refused(tmp_path, fractions):
    rows, masked = with_classes(drawn(fractions, count=20)), MAPPED.copy()
    masked[next(at for at in range(40) if all(row["row"] != at for row in rows))] = np.nan
    for other, words in (
        (MAPPED[::-1], "in another stratum"),
        (MAPPED[:20], "lie outside"),
        (masked, "pixels, and here"),
    ):
        with pytest.raises(InputError, match=f"drawn on another map: .*{words}"):
            areas(write_fractions(tmp_path, other, "other"), rows)


def test_what_is_no_map_is_refused(tmp_path):
    with pytest.raises(InputError, match="neither classes nor fractions"):
        drawn(write_fractions(tmp_path, 100 * MAPPED))
    with pytest.raises(InputError, match="cube of spectra"):
        drawn(write_envi(tmp_path, MAPPED, extra=envi_list("wavelength", [500, 600, 700])))


def test_joined_copies_count_each_place_once(fractions):
    rows, answered = drawn(fractions), with_classes(drawn(fractions))
    joined = areas(fractions, answered[:30] + rows[30:] + rows[:20] + answered[20:])
    assert joined.figures["standard_errors"] == areas(fractions, answered).figures["standard_errors"]
    assert "lie on only 60 pixels" in doubts_in(areas(fractions, with_covers(simple() * 2)).notices)[0]


def test_covers_prevail_over_a_class_and_those_of_an_unknown_class_are_doubted(fractions):
    rows = [{"Strata" if key == "stratum" else key: it for key, it in row.items()} for row in drawn(fractions)]
    both = areas(fractions, with_covers(with_classes(rows)))
    assert (both.figures["shares"], doubts_in(both.notices)) == (
        areas(fractions, with_covers(rows)).figures["shares"],
        [],
    )
    split = [row | {"Soil": row["Soil"] / 2, "Rock": row["Soil"] / 2} for row in with_covers(rows)]
    assert "named like Rock" in doubts_in(areas(fractions, split).notices)[0]


def test_whole_classes_on_a_mixed_map_are_doubted(tmp_path):
    file = write_fractions(tmp_path, 0.5 * MAPPED + [0.5, 0, 0])
    assert "count whole pixels" in doubts_in(areas(file, with_classes(drawn(file))).notices)[0]
    assert doubts_in(areas(file, with_covers(drawn(file))).notices) == []


def test_a_mask_of_ones_and_zeros_is_answered_in_those(tmp_path):
    mask = TRUTH.argmax(axis=2) == 1
    rows = drawn(file := write_envi(tmp_path, mask[:, :, None], dtype="<u1"))
    found = areas(file, [row | {"class": int(mask[row["row"], row["col"]])} for row in rows]).figures
    assert found["shares"] == pytest.approx([mask.mean()])


def test_pixels_in_degrees_count_by_their_size(tmp_path):
    halves = np.repeat([1, 2], 1000).reshape(40, 50, 1)
    place = "map info = {Geographic Lat/Lon, 1, 1, 10, 70, 0.5, 0.5, WGS-84}\n"
    rows = drawn(file := write_envi(tmp_path, halves, dtype="<u1", extra=place))
    found = areas(file, [row | {"class": row["stratum"]} for row in rows]).figures["hectares"]
    on_sphere = -np.diff(np.sin(np.radians([70, 60, 50]))) * np.radians(25) * 6_371_000**2 / 1e4
    np.testing.assert_allclose(found, on_sphere, rtol=0.01)
    whole = roi_of(np.ones((40, 50), bool))
    (row,) = run_tool("districts", open_scene(str(file)), {"districts": (whole,)}).tables[0].rows
    np.testing.assert_allclose([row[3], row[6]], found)
