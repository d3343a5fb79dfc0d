import random

import pytest

from app.formats.delimited_text import parse_table
from app.formats.text_decoding import decode

ROWS = "".join(f"{400 + 10 * at},0.{123 + at},0.{456 + at}\n" for at in range(60))


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp1252", "wavelength (µm),grass,soil"),
        ("cp1252", "nm,Forêt,Caña"),
        ("cp1252", "Band,µm,Végétation"),
        ("cp1252", "Wellenlänge,Straße,roof 30°"),
        ("cp1251", "длина волны,трава,почва"),
        ("shift_jis", "波長,アスファルト,水田"),
        ("gbk", "波长,小麦,玉米"),
        ("utf-16", "nm,Лес,草地"),
        ("utf-16-le", "nm,Forêt,soil"),
        ("utf-16-be", "nm,grass,soil"),
    ],
)
@pytest.mark.parametrize("rows", [ROWS[:36], ROWS * 20], ids=["short", "long"])
def test_a_few_words_among_many_numbers_keep_their_letters(encoding, header, rows):
    assert decode(f"{header}\r\n{rows}".encode(encoding)) == f"{header}\n{rows}"


@pytest.mark.parametrize(("encoding", "names"), [("cp1251", ("Сосна", "Берёза")), ("shift_jis", ("スギ", "ヒノキ"))])
def test_names_between_long_rows_of_numbers_are_found(encoding, names):
    text = "".join(f"{name},{','.join(map(str, range(350, 2501)))}\n" for name in ("name", *names))
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize("names", ["Ⅰ Ⅱ Ⅲ", "Sjö Åker Ö", "H₂O SiO₂ CaCO₃", "α β γ"])
def test_classes_repeated_down_a_column_of_utf_8_keep_their_letters(names):
    text = "row,col,class\n" + "".join(f"0,{at},{name}\n" for at, name in enumerate(names.split() * 100))
    assert decode(text.encode()) == text


def test_a_timestamp_or_a_footnote_does_not_make_the_space_a_delimiter():
    rows = "".join(f"{at}\t{at}\tClass 1\t2023-06-12 10:3{at}:00\n" for at in range(4))
    assert parse_table(f"{rows}Exported 12/06/2023 10:30:15\n", "a").rows[0].cells[2] == "Class 1"


def test_utf_8_is_never_taken_for_another_encoding():
    chance = random.Random(0)
    for _ in range(200):
        text = "".join(chance.choices("µ²°±©é草Лес😀–Ωא≥,; \n\tab01.#%<", k=chance.choice([1, 3, 20, 200])))
        assert decode(text.encode()) == text


@pytest.mark.parametrize("title", ["", "Field spectra, June 2024\n\n", "Setting: some value 3\n" * 14])
@pytest.mark.parametrize(
    ("separator", "mark"), [(",", "."), (", ", "."), (";", ","), ("\t", ","), ("|", "."), (" ", ","), ("   ", ".")]
)
def test_the_delimiter_is_found_under_any_title(title, separator, mark):
    text = ROWS[:144].replace(",", "~").replace(".", mark).replace("~", separator)
    table = parse_table(title + text, "a")
    assert table.numbers(table.rows[-1], range(3)) == [480, 0.131, 0.464]
