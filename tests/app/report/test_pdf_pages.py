"""The layout, as Poppler reads it."""

import re
import subprocess
import unicodedata

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.ttLib import TTCollection
from matplotlib import font_manager
from PIL import Image

from app.model.georeference import Georeference
from app.report import fonts
from app.report.drawing import font_notices, house_style
from app.report.pdf_pages import MARGIN, Pages
from app.report.pictures import Line, MapPicture, PlotPicture
from tests.support.long_cases import long
from tests.support.pdf_text import pages_of
from tests.support.scenes import HOSTILE_NAME


@pytest.fixture
def pages():
    with house_style():
        made = Pages("Site")
        made.title("Today")
        yield made


def written(pages, folder):
    for drawn in ((), range(1000)):
        with (folder / "r.pdf").open("wb") as file:
            pages.write(file, drawn)
    return pages_of(folder / "r.pdf")


def boxes_by_page(folder):
    """Give each page's width and height, and the left, top, right and bottom of its words."""
    text = subprocess.check_output(["pdftotext", "-bbox", folder / "r.pdf", "-"], encoding="utf-8")
    for page in text.split("<page ")[1:]:
        numbers = np.array(re.findall(r'(?:width|height|M..)="([-\d.]+)"', page), float)
        yield numbers[:2], numbers[2:].reshape(-1, 4)


def assert_within_margins_and_apart(folder):
    for size, boxes in boxes_by_page(folder):
        assert (boxes[:, :2] > MARGIN - 3).all() and (boxes[:, 2:] < size - [MARGIN - 3, 20]).all()
        overlaps = (boxes[:, None, :2] < boxes[None, :, 2:] - 1).all(axis=2)
        assert (overlaps & overlaps.T).sum() == len(boxes)


@pytest.mark.parametrize("seed", [1, *long(0, 2, 3)])
@pytest.mark.long
def test_any_table_keeps_every_cell_within_the_margins_and_apart(pages, tmp_path, seed):
    random = np.random.default_rng(seed)
    headings = ["ROI", *(f"Material {'very ' * random.integers(4)}long{at}" for at in range(random.integers(2, 16)))]
    rows = [
        [f"Plot {'far ' * random.integers(14)}{row}", *(f"{row}.{at}%" for at in range(1, len(headings)))]
        for row in range(random.integers(2, 90))
    ]
    pages.table(headings, rows, ["#123456"] * len(rows))
    texts = written(pages, tmp_path)
    words = " ".join(texts).split()
    assert all(words.count(cell) == 1 for row in rows for cell in row[1:])
    assert all("ROI" in text and text.endswith(f"{at} of {len(texts)}") for at, text in enumerate(texts, 1))
    assert_within_margins_and_apart(tmp_path)


def test_text_is_never_markup_and_stays_text_in_a_figure(pages, tmp_path):
    names = (HOSTILE_NAME, '<img src="x"/> &amp;', "Каолинит", "Ασβεστίτης")
    for name in names:
        pages.paragraph(name)
        pages.table(["Name"], [[name]])
    pages.pictures([PlotPicture("", " ".join(names), "", [Line("", np.arange(2.0), np.arange(2.0))])], 100)
    (text,) = written(pages, tmp_path)
    assert [text.count(name) for name in names] == [3] * 4


def test_arabic_and_hebrew_read_from_the_right_within_an_english_sentence(pages, tmp_path):
    pages.paragraph("تربة رملية covers the most (12%)")
    pages.paragraph("חול ים")
    (text,) = written(pages, tmp_path)
    text = unicodedata.normalize("NFKC", text)
    assert all(words in text for words in ("تربة رملية", "covers the most (12%)", "חול ים"))


def test_letters_come_from_a_collection_with_postscript_outlines(pages, tmp_path, monkeypatch):
    """That is how Noto Sans CJK comes. Here each letter is a solid square."""
    pen, builder, letters = T2CharStringPen(1000, None), FontBuilder(1000, isTTF=False), "水𠮷"
    pen.moveTo((0, 0))
    for corner in ((1000, 0), (1000, 1000), (0, 1000)):
        pen.lineTo(corner)
    pen.closePath()
    builder.setupGlyphOrder(glyphs := [".notdef", "square"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, letters), "square"))
    builder.setupCFF("Squares", {}, {name: pen.getCharString() for name in glyphs}, {})
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    builder.setupHorizontalHeader()
    builder.setupNameTable({"familyName": "Squares", "styleName": "Regular"})
    collection = TTCollection()
    collection.fonts = [builder.font]
    collection.save(tmp_path / "squares.ttc")
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [tmp_path / "squares.ttc"])
    monkeypatch.setattr(fonts, "_families", {})

    pages.paragraph(letters, 100)
    pages.paragraph("火")
    assert letters in written(pages, tmp_path)[0]
    assert ["火," in each.text for each in font_notices(pages.letters)] == [True]
    subprocess.run(["pdftoppm", "-gray", "-r", "72", "-singlefile", tmp_path / "r.pdf", tmp_path / "r"], check=True)
    assert np.sum(np.array(Image.open(tmp_path / "r.pgm")) < 60) == pytest.approx(2 * 100**2, rel=0.06)


@pytest.mark.parametrize(("shape", "count"), [((30, 70), 4), *long(((90, 30), 20), ((40, 40), 255), ((1, 300), 2))])
def test_a_main_map_spans_its_page_and_its_legend_has_whole_names(pages, tmp_path, shape, count):
    classes = [(f"Weathered andesite with a patchy cover of lichen {at}x", "#ff0000") for at in range(count)]
    grid = Georeference((368000, 10, 0, 5806000, 0, -10), "EPSG:32633")
    pages.map_page(MapPicture("Rocks", np.ones(shape, np.uint8), grid, classes=classes))
    words = " ".join(written(pages, tmp_path)).split()
    assert words.count("andesite") == count and all(f"{at}x" in words for at in range(count))
    listing = subprocess.check_output(["pdfimages", "-list", tmp_path / "r.pdf"], text=True).splitlines()[2].split()
    points = 72 * np.array(listing[3:5], float) / float(listing[-4])
    paper = list(boxes_by_page(tmp_path))[1][0]
    assert (points / (paper - 2 * MARGIN)).max() > (0.8 if count < 100 else 0.4)
    assert (paper[0] > paper[1]) == (shape[1] > 2 * shape[0])


@pytest.mark.long
def test_a_name_longer_than_a_page_is_still_printed(pages, tmp_path):
    name = "word " * 3000
    pages.subheading(name, "#123456")
    pages.table(["Name", "Cover"], [[name, "1%"]])
    pages.facts([("File", name)])
    pages.pictures([MapPicture(name, np.ones((4, 4), np.uint8), classes=[(name, "#123456")])], 100)
    assert " ".join(written(pages, tmp_path)).count("word") == 5 * 3000
