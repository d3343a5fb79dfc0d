"""Letters that the house font lacks, such as Chinese, Japanese and Korean ones, from the system's fonts."""

import logging
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

from matplotlib import font_manager
from matplotlib.text import Text

HOUSE = "DejaVu Sans"
LIKELY_FILES = {
    "JP": ("yugoth", "meiryo", "msgothic", "hiragino", "ヒラギノ", "ipa"),
    "KR": ("malgun", "applesdgothic", "nanum"),
    "SC": ("msyh", "pingfang", "simsun", "msjh"),
}
PAN_ASIAN_FILES = ("notosanscjk-regular", "sourcehansans", "wqy", "arial unicode", "droidsansfallback", "cjk")
MAY_NOT_BE_EMBEDDED, MAY_NOT_BE_CUT = 0x2, 0x300
_families: dict[str, str] = {}
"""For each letter that has been looked for, the family that has it, or nothing."""
_files: dict[str, str] = {}
"""The TrueType file of each of those families."""
logging.getLogger("fontTools").setLevel(logging.ERROR)


def width_of(text: str, size: float, *, bold: bool = False) -> float:
    """In inches, for a `size` in points."""
    return sum(_advance(letter, bold) for letter in text) * size / 72


def dress(*figures: Any) -> None:
    """Gives each text the fonts that it needs. Call it within `house_style`, once all is drawn."""
    texts = [text for figure in figures for text in figure.findobj(Text) if _foreign(text.get_text())]
    _look_for(_foreign("".join(text.get_text() for text in texts)))
    for text in texts:
        text.set_family([HOUSE, *sorted({_families[letter] for letter in _foreign(text.get_text())} - {""})])


def font_runs(text: str, *, bold: bool = False) -> list[tuple[str, str]]:
    """Cut a text into runs, each as a font's file and the letters to set in it. Call it within `house_style`."""
    if text.isascii():
        return [(house_file(bold), text)]
    _look_for(_foreign(text))

    def file_for(letter: str) -> str:
        return _files.get(_families.get(letter, "")) or house_file(bold and letter in _house_font(True))

    return [(file, "".join(letters)) for file, letters in groupby(text, file_for)]


def letters_of(figure: Any) -> str:
    return "".join(text.get_text() for text in figure.findobj(Text))


def unprintable(letters: Iterable[str]) -> str:
    """Pick the letters for which a font was looked for in vain."""
    return "".join(sorted(letter for letter in set(letters) if _families.get(letter) == ""))


@cache
def house_file(bold: bool) -> str:
    return str(font_manager.findfont(font_manager.FontProperties(family=HOUSE, weight="bold" if bold else "normal")))


@cache
def _house_font(bold: bool) -> Any:
    from fontTools.ttLib import TTFont

    font = TTFont(house_file(bold))
    return {chr(code): font["hmtx"][name][0] / font["head"].unitsPerEm for code, name in font.getBestCmap().items()}


def _advance(letter: str, bold: bool) -> float:
    return float(_house_font(bold).get(letter, 1.0))


def _foreign(text: str) -> set[str]:
    if text.isascii():
        return set()
    return {each for each in text if each not in _house_font(False) and unicodedata.category(each)[0] != "C"}


def _look_for(letters: set[str]) -> None:
    wanted = letters - _families.keys()
    for path, font in _system_faces(_language_of(letters)) if wanted else ():
        with suppress(Exception):  # fontTools raises many kinds on a font that is damaged or has no outlines
            names = font.getBestCmap()
            if found := {letter: names[ord(letter)] for letter in wanted if ord(letter) in names}:
                _families.update(dict.fromkeys(found, _register(path, font, found)))
                wanted -= found.keys()
        if not wanted:
            break
    _families.update(dict.fromkeys(wanted, ""))


def _language_of(letters: set[str]) -> str:
    """The three share characters, which each draws in its own way."""
    scripts = {unicodedata.name(letter, "").partition(" ")[0] for letter in letters}
    return "JP" if scripts & {"HIRAGANA", "KATAKANA"} else "KR" if "HANGUL" in scripts else "SC"


def _system_faces(language: str) -> Iterator[tuple[Path, Any]]:
    from fontTools.ttLib import TTCollection, TTFont

    hints = (*LIKELY_FILES[language], *PAN_ASIAN_FILES, *(hint for each in LIKELY_FILES.values() for hint in each))

    def rank(path: Path) -> tuple[int, bool, int]:
        name = path.name.lower()
        first = next((at for at, hint in enumerate(hints) if hint in name), len(hints))
        return first, not any(plain in name for plain in ("regular", "r.tt", "w3")), len(name)

    for path in sorted(map(Path, font_manager.findSystemFonts()), key=rank):
        faces: list[Any] = []
        with suppress(Exception):
            faces = TTCollection(path, lazy=True).fonts if path.suffix.lower() == ".ttc" else [TTFont(path, lazy=True)]
            faces = [face for face in faces if "OS/2" not in face or face["OS/2"].fsType & 0xF != MAY_NOT_BE_EMBEDDED]
            faces.sort(key=lambda face: not face["name"].getBestFamilyName().endswith(language))
        if faces:
            yield path, faces[0]


@cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="endmix-fonts-", ignore_cleanup_errors=True)


def _register(path: Path, font: Any, glyphs: dict[str, str]) -> str:
    family = f"{font['name'].getBestFamilyName()} {len(_files)}"
    is_plain = "glyf" in font and "OS/2" in font and not font["OS/2"].fsType & MAY_NOT_BE_CUT
    if not is_plain or path.suffix.lower() == ".ttc":
        # Only TrueType outlines can be embedded, and of a collection matplotlib may open only the first face.
        path = Path(_folder().name) / f"{len(_files)}.ttf"
        _copy_as_truetype(font, glyphs, family, path)
    _files[family] = str(path)
    for style in ("normal", "italic"):
        for weight in (400, 700):
            entry = font_manager.FontEntry(fname=str(path), name=family, style=style, weight=weight, size="scalable")
            font_manager.fontManager.ttflist.append(entry)
    return family


def _copy_as_truetype(font: Any, glyphs: dict[str, str], family: str, path: Path) -> None:
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.cu2quPen import Cu2QuPen
    from fontTools.pens.recordingPen import DecomposingRecordingPen
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    source, em = font.getGlyphSet(), font["head"].unitsPerEm
    outlines, metrics = {".notdef": TTGlyphPen(None).glyph()}, {".notdef": (em, 0)}
    for letter, name in sorted(glyphs.items()):
        strokes, pen = DecomposingRecordingPen(source), TTGlyphPen(None)
        source[name].draw(strokes)
        strokes.replay(Cu2QuPen(pen, em / 1000, reverse_direction="glyf" not in font))
        outlines[f"u{ord(letter):04X}"] = outline = pen.glyph()
        metrics[f"u{ord(letter):04X}"] = (source[name].width, min((x for x, _ in outline.coordinates), default=0))
    builder = FontBuilder(em, isTTF=True)
    builder.setupGlyphOrder(list(outlines))
    builder.setupCharacterMap({ord(letter): f"u{ord(letter):04X}" for letter in glyphs})
    builder.setupGlyf(outlines)
    builder.setupHorizontalMetrics(metrics)
    builder.setupHorizontalHeader(ascent=round(0.88 * em), descent=round(-0.12 * em))
    plain = "".join(each for each in family if each.isascii() and each.isalnum())
    builder.setupNameTable({"familyName": family, "styleName": "Regular", "psName": f"Part{plain}"})
    builder.setupOS2(sTypoAscender=round(0.88 * em), sTypoDescender=round(-0.12 * em))
    builder.setupPost()
    builder.updateHead(created=0, modified=0)  # so that two equal runs give equal files
    builder.save(path)
