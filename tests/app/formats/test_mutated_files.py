import json
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest

from algorithms import InputError
from app.formats.cubes.opening import open_scene
from app.formats.rois.opening_and_saving import open_rois
from app.formats.spectra.opening import open_spectra
from tests.support.long_cases import long
from tests.support.real_data import ROOT
from tests.support.scenes import envi_list, mixed_cube, write_envi
from tests.support.text_files import ASTER, ENVI_ROIS, PLOT, TABLE, written


def mutated(text, random):
    pieces = [
        "",
        "{",
        "}",
        ",",
        ";",
        "\n",
        "=",
        "-",
        ".",
        '"',
        "e999",
        "nan",
        "9" * 25,
        "\x00",
        " ",
        "0",
        "²",
        "\t",
        ":",
    ]
    for _ in range(random.integers(1, 5)):
        at = random.integers(len(text) + 1)
        text = text[:at] + pieces[random.integers(len(pieces))] + text[at + random.choice([0, 1, 1, 3, 12]) :]
    return text


@pytest.mark.parametrize("seed", [0, *long(1, 2, 3)])
def test_mutated_files_give_a_result_or_our_own_error(tmp_path, seed):
    extra = (
        envi_list("wavelength", [450, 550, 650]) + envi_list("fwhm", [9, 9, 9]) + envi_list("bbl", [1, 1, 0])
        + envi_list("default bands", [3, 2, 1]) + envi_list("data gain values", [2, 2, 2]) + "data ignore value = -1\n"
        + "map info = {UTM, 1, 1, 5e5, 4e6, 2, 2, 11, North, WGS-84, rotation=3}\nwavelength units = nm\n"
    )  # fmt: skip
    header = write_envi(tmp_path, mixed_cube((4, 6), bands=3)[0] * 100, dtype="<i2", extra=extra)
    scene, random, opened = open_scene(str(header)), np.random.default_rng(seed), 0
    readers = (
        ("cube.hdr", header.read_text(), lambda path: open_scene(path).read()),
        ("rois.xml", ENVI_ROIS, lambda path: open_rois(path, scene)),
        (
            "rois.geojson",
            '{"type": "Polygon", "coordinates": [[[1, 0], [5, 0], [5, 3], [1, 0]]]}',
            lambda path: open_rois(path, scene.unplaced()),
        ),
        *(
            ("spectra.txt", text, open_spectra)
            for text in (PLOT, ASTER, TABLE, "name;450;550,5\na;0,1;0,2\nb;0,3;0,4\n")
        ),
    )
    for name, text, read in readers * 120:
        with suppress(InputError):
            read(written(tmp_path, name, mutated(text, random)))
            opened += 1
    assert 100 < opened < 800, "the mutations should leave some files readable, and break others"


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
@pytest.mark.long
def test_every_other_parser_reads_or_refuses_under_a_cap(tmp_path):
    command = [sys.executable, "-m", "tests.support.fuzzing", tmp_path, "60"]
    counts = json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, check=True, timeout=200).stdout)
    assert counts.keys() == {"read", "refused"}
    assert min(counts.values()) > 100
