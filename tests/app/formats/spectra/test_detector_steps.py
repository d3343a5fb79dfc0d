"""Steps between a spectrometer's detectors go, and all else stays."""

import struct

import numpy as np
import pytest

from algorithms.spectra.detector_steps import without_steps
from app.formats.spectra.opening import open_spectra
from tests.support.product_files import asd_bytes, sig_text

NM = np.arange(350.0, 2501)


def dip(centre, width, depth):
    return 1 - depth * np.exp(-0.5 * ((NM - centre) / width) ** 2)


SOIL = (0.08 + 0.32 * (1 - np.exp(-(NM - 350) / 500))) * dip(1415, 25, 0.06) * dip(1915, 35, 0.1)


def stepped(spectrum, joins=(1000, 1830), gains=(1.12, 0.93)):
    return spectrum * np.select([joins[0] >= NM, joins[1] < NM], gains, 1)


def write_asd(path, spectrum, joins=(0, 0)):
    raw = bytearray(asd_bytes(spectrum))
    struct.pack_into("<f", raw, 195, 1)
    struct.pack_into("<2f", raw, 444, *joins)
    path.write_bytes(raw)
    return path


def write_text(path, *spectra, header=""):
    rows = ("\t".join(map(str, row)) for row in np.column_stack([NM, *spectra]))
    names = "".join(f"\tsoil{at}.asd" for at in range(len(spectra)))
    path.write_text(f"{header}Wavelength{names}\n" + "\n".join(rows))
    return path


@pytest.mark.parametrize("joins", [(1000, 1800), (1000, 1830), (976, 1770)])
def test_steps_go_wherever_the_file_puts_its_joins(tmp_path, joins):
    truth = SOIL * dip(joins[0] - 8, 20, 0.15) * dip(joins[1] + 10, 15, 0.2)
    header = f"Join between VNIR and SWIR1 was {joins[0]} nm\nJoin between SWIR1 and SWIR2 was {joins[1]} nm\n"
    measured = stepped(truth, joins)
    for path in (
        write_asd(tmp_path / "a.asd", measured, joins),
        write_text(tmp_path / "a.txt", measured, header=header),
    ):
        spectra = open_spectra(str(path))
        np.testing.assert_allclose(spectra.values[0], truth, rtol=1e-3)
        assert "Steps between" in spectra.notices[-1].text


def test_steps_go_from_noisy_spectra_in_tables_and_folders(tmp_path):
    truth = SOIL + np.random.default_rng(0).normal(0, 0.001, (2, len(NM)))
    measured = [stepped(truth[0], (1000, 1800), (0.9, 1.06)), stepped(truth[1])]
    (folder := tmp_path / "field").mkdir()
    write_asd(folder / "a.asd", measured[0])
    write_text(folder / "b.asd.txt", measured[1])
    for path in (folder, write_text(tmp_path / "both.tsv", *measured)):
        np.testing.assert_allclose(open_spectra(str(path)).values, truth, rtol=0.012)


def test_spectra_without_steps_stay_exactly_as_they_are(tmp_path):
    random = np.random.default_rng(1)
    shapes = [
        dip(join + shift, width, 0.5) for join in (1000, 1830) for shift in (-9, -3, 0, 2) for width in (2, 5, 40)
    ]
    spectra = [SOIL * shape + random.normal(0, noise, len(NM)) for shape in shapes for noise in (0, 0.004)]
    np.testing.assert_array_equal(without_steps(np.array(spectra), NM, [[1000], [1800, 1830]]), spectra)
    assert not open_spectra(str(write_asd(tmp_path / "a.asd", spectra[0]))).notices


def test_stepped_soil_is_named_as_it_is_without_the_step(endmix, tmp_path):
    plain = endmix("name", write_asd(tmp_path / "a.asd", SOIL))
    assert "Iron oxide" not in plain
    assert endmix("name", write_asd(tmp_path / "a.asd", stepped(SOIL, gains=(0.88, 1)))) == plain


def test_spectra_vistas_detectors_are_matched_where_they_overlap(tmp_path):
    parts = (np.arange(350, 1012, 1.5), np.arange(975, 1910, 3.8), np.arange(1885, 2500, 2.5))
    truth = np.interp(axis := np.concatenate(parts).round(1), NM, SOIL)
    gains = np.repeat([1.08, 1, 0.95], list(map(len, parts)))
    (path := tmp_path / "a.sig").write_text(sig_text(axis, truth * gains))
    np.testing.assert_allclose(open_spectra(str(path)).values[0], truth, rtol=1e-3)


@pytest.mark.parametrize("kept", [slice(None), slice(None, None, -1), slice(50, 1350)])
@pytest.mark.parametrize("joins", [(1000, 1800), (968, 1765)])
def test_a_table_that_states_no_joins_may_be_reversed_or_cut_short(tmp_path, kept, joins):
    truth = SOIL + np.random.default_rng(2).normal(0, 0.0003, len(NM))
    np.savetxt(path := tmp_path / "a.csv", np.column_stack([NM, stepped(truth, joins)])[kept], delimiter=",")
    np.testing.assert_allclose(open_spectra(str(path)).values[0], truth[kept], rtol=0.005)


def test_rounding_is_no_step_but_a_flat_panel_can_have_one(tmp_path):
    rounded = [np.round(0.025 + (NM - join - 0.5) * 2e-5, 3).clip(0.001) for join in range(975, 1026)]
    spectra = open_spectra(str(write_text(tmp_path / "dark.txt", *rounded, stepped(np.full(len(NM), 0.5)))))
    np.testing.assert_array_equal(spectra.values[:-1], rounded)
    np.testing.assert_allclose(spectra.values[-1], 0.5)
