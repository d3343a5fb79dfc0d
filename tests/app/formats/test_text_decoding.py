import random

import pytest

from app.formats.delimited_text import parse_table
from app.formats.text_decoding import decode

ROWS = "".join(f"{400 + 10 * at},0.{123 + at},0.{456 + at}\n" for at in range(60))
TOO_FEW_LETTERS = pytest.mark.xfail(reason="charset-normalizer has too few letters to go by", strict=True)


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        pytest.param("cp1252", "wavelength (µm),grass,soil", marks=TOO_FEW_LETTERS),
        ("cp1252", "nm,Süd,Nord"),
        ("cp1252", "nm,Forêt,Caña"),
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


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        pytest.param("cp1251", ("Сосна", "Берёза"), marks=TOO_FEW_LETTERS),
        ("cp1252", ("Gewässer", "Blé")),
        ("shift_jis", ("スギ", "ヒノキ")),
    ],
)
def test_names_between_long_rows_of_numbers_are_found(encoding, names):
    text = "".join(f"{name},{','.join(map(str, range(350, 2501)))}\n" for name in ("name", *names))
    assert decode(text.encode(encoding)) == text


def test_a_timestamp_or_a_footnote_does_not_make_the_space_a_delimiter():
    rows = "".join(f"{at}\t{at}\tClass 1\t2023-06-12 10:3{at}:00\n" for at in range(4))
    assert parse_table(f"{rows}Exported 12/06/2023 10:30:15\n", "a").rows[0].cells[2] == "Class 1"


def test_a_table_in_utf_8_keeps_names_in_any_mixture_of_scripts():
    names = ["µm", "m²", "30°", "Forêt", "草地", "Лес", "λ-carrageenan", "łąka", "Água", "水", "דשא", "≥ 5%", "a–b"]
    chance = random.Random(0)
    for _ in range(200):
        text = ",".join(["nm", *chance.sample(names, 2)]) + "\n" + ROWS[: 18 * chance.choice([3, 10, 60])]
        assert decode(text.encode()) == text


def test_any_bytes_give_some_text():
    assert len(decode(bytes(range(33, 256)))) > 100


@pytest.mark.parametrize("title", ["", "Field spectra, June 2024\n\n", "Setting: some value 3\n" * 14])
@pytest.mark.parametrize(
    ("separator", "mark"), [(",", "."), (", ", "."), (";", ","), ("\t", ","), ("|", "."), (" ", ","), ("   ", ".")]
)
def test_the_delimiter_is_found_under_any_title(title, separator, mark):
    text = ROWS[:144].replace(",", "~").replace(".", mark).replace("~", separator)
    table = parse_table(title + text, "a")
    assert table.numbers(table.rows[-1], range(3)) == [480, 0.131, 0.464]
