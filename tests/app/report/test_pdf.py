import csv
import json
import re
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
import rasterio
from matplotlib import font_manager

from app.demos.catalog import demo_inputs
from app.engine.catalog import all_tools
from app.engine.runs.endmember_edits import at_count, remapped
from app.engine.runs.meanings import with_names
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.formats.spectra.tables.layouts import write_spectra
from app.model.result import Result
from app.model.validations import with_its_checks
from app.report import drawing, fonts, pictures, summary
from app.report.contents import Report
from app.report.limits import for_client
from app.report.references import cited_in
from tests.support.pdf_text import pages_of
from tests.support.scenes import HOSTILE_NAME, envi_list, mixed_cube, run_tool, write_envi

CUBE, SPECTRA, FRACTIONS = mixed_cube()
EXTRA = "map info = {UTM, 1, 1, 368000, 5806000, 10, 10, 33, North, WGS-84}\n" + envi_list(
    "wavelength", range(400, 2400, 50)
)
ASIAN = ("高岭石", "カオリナイト", "고령석")


def unmixed(endmix, folder, names, *flags):
    write_spectra(folder / "e.csv", names, SPECTRA, None)
    endmix.run("unmix", write_envi(folder, CUBE, extra=EXTRA), folder / "out", *flags, endmembers=folder / "e.csv")
    return folder / "out"


def test_the_pdf_the_workbook_and_the_styles_agree_with_the_truth(endmix, tmp_path):
    ring = [[368000, 5806000], [368100, 5806000], [368100, 5805950], [368000, 5805950], [368000, 5806000]]
    plot = {
        "type": "Feature",
        "properties": {"name": "North plot"},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    system = {"type": "name", "properties": {"name": "EPSG:32633"}}
    (tmp_path / "plots.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "crs": system, "features": [plot]})
    )
    wording = ("--title", "Site 4", "--author", "Survey team", "--notes", "Flown at noon.", "--also", "ndvi")
    out = unmixed(endmix, tmp_path, (HOSTILE_NAME, "b", "c"), *wording, "--measure", tmp_path / "plots.geojson")
    truth = FRACTIONS.reshape(24, 30, 3)

    book = openpyxl.load_workbook(out / "tables.xlsx")
    (headings, *rows), plot = book["Cover"].values, list(book["ROIs"].values)[1]
    assert (book["Cover"]["A2"].value, book["Cover"]["A2"].data_type) == (HOSTILE_NAME, "s")
    np.testing.assert_allclose([row[1] for row in rows[:3]], 100 * truth.mean(axis=(0, 1)), atol=0.3)
    assert sum(row[headings.index("Area (ha)")] for row in rows[:3]) == pytest.approx(7.2)
    np.testing.assert_allclose(plot[1:6], [50, 0.5, *100 * truth[:5, :10].mean(axis=(0, 1))], atol=0.3)
    with (out / "rois.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[1][:2] == ["North plot", "50"]

    entries = ElementTree.parse(out / "dominant.qml").findall(".//paletteEntry")
    with rasterio.open(out / "dominant.img") as classes:
        colours = ["#{:02x}{:02x}{:02x}".format(*classes.colormap(1)[value]) for value in (1, 2, 3)]
    listed = [(each.get("value"), each.get("label"), each.get("color")) for each in entries]
    assert listed == list(zip("123", (HOSTILE_NAME, "b", "c"), colours, strict=True))
    assert [each.get("band") for each in ElementTree.parse(out / "materials.qlr").iter("rasterrenderer")] == list("123")

    first, *others = pages_of(out / "report.pdf")
    assert re.match(r"Site 4 Survey team · \d+ \w+ \d{4} · 52\.38\d+° N, 13\.06\d+° E", first)
    assert all(words in first for words in ("It spans 7.20 ha", "Flown at noon.", "unchecked"))
    assert "nine times in ten" not in first
    assert "{:.2f}–{:.2f}".format(*(rows[0][headings.index(f"{end} (ha)")] for end in ("Low", "High"))) in first
    order = ("North plot", "The materials", "NDVI and other indices", "Limits", "Method A hyperspectral image")
    places = [" ".join(others).index(words) for words in order]
    assert places == sorted(places)


def test_sections_can_be_left_out(endmix, tmp_path):
    _, main_map = pages_of(unmixed(endmix, tmp_path, "abc", "--sections", "none") / "report.pdf")
    assert all(
        words in main_map for words in ("■ a ■ b ■ c", "50 m", " N ", "Easting (EPSG:32633)", "368100", "2 of 2")
    )


def test_asian_names_are_printed_and_can_be_selected(endmix, tmp_path):
    out = unmixed(endmix, tmp_path, ASIAN, "--sections", "none", "--title", "鉱物の地図")
    if not all(fonts._families.get(letter) for letter in "".join(ASIAN)):
        pytest.skip("no font for Chinese, Japanese and Korean is installed")
    assert all(name in page for page in pages_of(out / "report.pdf") for name in (*ASIAN, "鉱物の地図"))
    plot = pictures.PlotPicture("", "", "", [])
    drawn = {drawing.rendered([plot], letter, drawing.Size(4, 3, 100), "png") for letter in "高岭カ고령"}
    assert len(drawn) == 5, "boxes would all look the same"


def test_letters_that_no_font_has_are_owned_up_to(monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    monkeypatch.setattr(fonts, "_families", {})
    notices = []
    drawing.rendered([pictures.PlotPicture("", "", "", [])], "水", drawing.Size(4, 3, 50), "png", notices.append)
    assert [notice.is_doubt and "水" in notice.text for notice in notices] == [True]


def test_the_count_plot_tells_the_analysts_set_from_the_automatic_one(tmp_path):
    scene = open_scene(str(write_envi(tmp_path, CUBE)))
    result = run_tool("spice", scene, start_count=5, starts=1)
    assert [line.name for line in pictures.path_picture(result).lines] == ["", "Automatic count (3)"]
    chosen = pictures.path_picture(complete(remapped(at_count(result, 2), scene))).lines[-1]
    assert chosen.name == "Chosen count (2)"


@pytest.mark.parametrize("tool", all_tools().values(), ids=all_tools())
def test_every_work_that_a_method_cites_has_its_reference(tool):
    assert tool.for_paper
    assert len(cited_in(tool.described({}))) == len(re.findall(r"\b(19|20)\d\d\b", tool.described({})))


def test_the_method_gives_the_bands_that_the_result_used(endmix, tmp_path):
    cube = write_envi(tmp_path, CUBE, extra=EXTRA)
    endmix.run("vca", cube, tmp_path / "out", "--sections", "method", count=3, band_range="400-1000")
    assert "using 13 of its 40 bands from 400 to 1000 nm" in " ".join(pages_of(tmp_path / "out/report.pdf"))


def test_a_further_analysis_gets_its_rasters_and_may_not_bring_materials(endmix, tmp_path):
    assert (unmixed(endmix, tmp_path, "abc", "--also", "pca", "--sections", "none") / "pca-components.img").exists()
    words = ("run", "vca", tmp_path / "cube.hdr", "--out", tmp_path / "two", "--also", "nfindr")
    assert "one set of materials" in endmix.refusal(*words)


@pytest.mark.parametrize(
    ("tool", "scene", "words"),
    [
        ("classify", "demo:shadow", "From the largest down"),
        ("thermal", "demo:thermal", "places that stand out most"),
        ("crisp", "demo:coarse", "The fine detail is estimated"),
    ],
)
@pytest.mark.long
def test_the_first_page_gives_the_finding_of_any_task(endmix, tmp_path, tool, scene, words):
    taken = {each.name for each in all_tools()[tool].inputs} & {"endmembers", "references", "sharp"}
    inputs = {name: file for name, file in demo_inputs(open_scene(scene)).items() if name in taken}
    endmix.run(tool, scene, tmp_path, "--sections", "none", **inputs)
    page, _ = pages_of(tmp_path / "report.pdf")
    assert words in page and "a simulated image" in page


def test_a_check_stays_with_materials_that_are_renamed_and_is_told_by_their_new_names(tmp_path):
    scene = open_scene(str(write_envi(tmp_path, CUBE)))
    result = run_tool("vca", scene, count=3)
    facts = {"name": result.endmembers.names[0], "mae": 0.05, "bias": -0.02}
    checked = {"names": list(result.endmembers.names), "shares": result.figures["shares"]}
    check = Result(figures={"checked": checked, "materials": [facts], "points": 30})
    renamed = with_names(result, {result.endmembers.ids[0]: "Reed"})
    assert with_its_checks(renamed, [renamed, check])[1] == (check,)
    said = " ".join(summary.sentences(Report(renamed, scene, checks=[check])))
    assert (
        "Reed was off by 5.0 percentage points on average (2.0 too low overall). That comparison says nothing" in said
    )


def test_a_client_is_not_told_what_to_click():
    assert for_client(["The count is unsure. Try the counts beside it."]) == ["The count is unsure."]


@pytest.mark.long
def test_a_report_on_more_materials_than_it_draws_is_still_written(endmix, tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "MOST_PLANES", 2)
    rising = np.argsort(FRACTIONS.reshape(-1, 3).mean(axis=0))  # so that the largest is one that is not drawn
    write_spectra(tmp_path / "e.csv", ("Least", "Middle", "Most"), SPECTRA[rising], None)
    endmix.run("unmix", write_envi(tmp_path, CUBE), tmp_path / "out", "--title", "Many", endmembers=tmp_path / "e.csv")
    first, *others = pages_of(tmp_path / "out" / "report.pdf")
    assert "Most" in first
    assert re.findall(r"(Least|Middle|Most) covers \d", " ".join(others)) == ["Middle", "Least"]


@pytest.mark.long
def test_a_table_of_districts_gives_the_true_hectares(endmix, tmp_path):
    ring = [[368000, 5806000], [368200, 5806000], [368200, 5805900], [368000, 5805900], [368000, 5806000]]
    parish = {"type": "Feature", "properties": {"name": "Golm"}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
    system = {"type": "name", "properties": {"name": "EPSG:32633"}}
    (file := tmp_path / "p.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "crs": system, "features": [parish]})
    )
    endmix.run("districts", unmixed(endmix, tmp_path, "abc") / "fractions.img", tmp_path, "--report", districts=file)
    row = re.search(r"Golm (\S+) (\S+) (\S+) (\S+)", pages_of(tmp_path / "report.pdf")[0])
    truth = 2 * FRACTIONS.reshape(24, 30, 3)[:10, :20].mean(axis=(0, 1))
    np.testing.assert_allclose(np.array(row.groups(), float), [2, *truth], atol=0.01)
