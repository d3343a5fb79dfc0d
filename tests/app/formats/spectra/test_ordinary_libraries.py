import json
import pickle
import sqlite3
import zipfile

import numpy as np
import openpyxl
import pyogrio
import pytest
from scipy.io import savemat

from algorithms import InputError
from app.formats import evidence
from app.formats.spectra.envi_library import write_library
from app.formats.spectra.opening import open_spectra
from tests.support.product_files import asd_bytes, sed_text, sig_text
from tests.support.scenes import made_up_spectra

NAMES, CLASSES = ("Dry grass", "Soil 1", "Water"), ("plant", "soil", "soil")


def drawn(seed):
    random = np.random.default_rng(seed)
    axis = 350.0 + 10 * np.arange(random.integers(6, 30))
    return random, axis, made_up_spectra(3, len(axis), random).clip(0, 1).round(4)


def check(location, axis, values, names=NAMES):
    spectra = open_spectra(str(location))
    assert spectra.names == tuple(names)
    np.testing.assert_allclose(spectra.wavelengths_nm, axis, rtol=1e-6)
    np.testing.assert_allclose(spectra.values, values, atol=1e-5)
    return spectra


def table(path, rows, random):
    """In any of the ways that a spreadsheet saves it."""
    delimiter, mark = [(",", "."), ("\t", "."), (";", ","), ("\t", ",")][random.integers(4)]
    lines = (
        delimiter.join(cell if isinstance(cell, str) else str(cell).replace(".", mark) for cell in row) for row in rows
    )
    ending = random.choice(["\n", "\r\n"])
    path.write_bytes((ending.join(lines) + ending).encode(random.choice(["utf-8", "utf-8-sig", "utf-16"])))
    return path


@pytest.mark.parametrize("seed", range(6))
def test_spectrometers_files_alone_and_as_a_folder(endmix, tmp_path, seed):
    random, axis, values = drawn(seed)
    (tmp_path / "plant").mkdir()
    (tmp_path / "soil").mkdir()
    labels = [("Reflect. [1.0]",), ("Rad. (Ref.)", "Rad. (Target)"), ("Tgt./Ref. %", "Norm. DN (Target)")][seed % 3]
    files = [tmp_path / name for name in ("plant/Dry grass.asd", "soil/Soil 1.sig", "soil/Water.sed")]
    files[0].write_bytes(asd_bytes(values[0], random.choice(["<f4", "<f8"]), b"x" * seed))
    files[1].write_text(sig_text(axis, values[1], ".,"[seed % 2]), newline="\r\n")
    files[2].write_text(sed_text(axis, values[2], labels))
    for at, file in enumerate(files):
        check(file, axis, values[at : at + 1], NAMES[at : at + 1])
    (tmp_path / "soil/broken.asd").write_bytes(files[0].read_bytes()[:-9])
    assert "broken.asd is cut short" in check(tmp_path, axis, values).notices[0].text
    facts = endmix.info(tmp_path, "--spectrum", "1")
    assert (facts["classes"], facts["values"]) == (list(CLASSES), pytest.approx(values[1], abs=1e-5))


@pytest.mark.parametrize("seed", range(12))
def test_tables_in_every_layout(tmp_path, seed):
    random, axis, values = drawn(seed)
    path, rows = tmp_path / "table.csv", list(zip(NAMES, CLASSES, values.tolist(), strict=True))
    check(table(path, [["nm", *NAMES], *np.c_[axis, values.T].tolist()], random), axis, values)

    metadata = [
        ["Altitude", 170.5, 170.5, ""],
        ["File Name", *NAMES],
        ["Location Name", *["North, Site 1"] * 3],
        ["Scans", 10, 10, 10],
    ]
    check(
        table(path, [*(metadata[at] for at in random.permutation(4)), *np.c_[axis, values.T].tolist()], random),
        axis,
        values,
    )

    factor, headings = random.choice([1, 100]), ["Common Name", "N15", "Measurement Units", "Sample ID", "year"]
    ecosis = [
        [kind, 1.5, "Percent", name, 2013, *np.round(factor * np.array(each), 4).tolist(), ""]
        for name, kind, each in rows
    ]
    check(table(path, [[*headings, *axis.astype(int).tolist(), ""], *ecosis], random), axis, values)

    short = values.copy()
    short[1, -2:] = short[2, 1] = np.nan
    pairs = np.stack([np.tile(axis, (3, 1)), short], axis=1)
    pairs[1, :, -2:] = 9999
    wiser = [[cell for name in NAMES for cell in ("Wavelength (nm)", name)], *pairs.reshape(6, -1).T.tolist()]
    check(table(path, wiser, random), axis, short)

    tidy = [[name, kind, nm, value] for name, kind, each in rows for nm, value in zip(axis.tolist(), each, strict=True)]
    tidy, order = (
        [[at + 1, *tidy[place]] for at, place in enumerate(random.permutation(len(tidy)))],
        random.permutation(5),
    )
    met = [NAMES.index(name) for name in dict.fromkeys(row[1] for row in tidy)]
    tidy = [[row[at] for at in order] for row in [["row", "sample", "class", "wavelength", "reflectance"], *tidy]]
    spectra = check(table(path, tidy, random), axis, values[met], [NAMES[at] for at in met])
    assert spectra.attributes["class"] == tuple(CLASSES[at] for at in met)

    label, summary = [("Mean", values.mean(axis=0)), ("Total", values.sum(axis=0))][seed % 2]
    plain = [["name", *axis.tolist()], *([name, *each] for name, _, each in rows), []]
    assert (
        label
        in check(table(path, [*plain, [label, *summary.round(4).tolist()]], random), axis, values).notices[-1].text
    )
    check(table(path, [*plain, [label, *values[0].tolist()]], random), axis, values[[0, 1, 2, 0]], (*NAMES, label))


@pytest.mark.parametrize(
    "text",
    [
        "a b\n400 0.1 0.5\n500 0.2 0.6\n600 0.3 0.7\n700 0.4 0.8",
        "wavelength a b\n1 400 0.1 0.5\n2 500 0.2 0.6\n3 600 0.3 0.7\n4 700 0.4 0.8",
        ",wl,a,b\n0,400,0.1,0.5\n1,500,0.2,0.6\n5,600,0.3,0.7\n6,700,0.4,0.8",
        "nm,a,b\nclass,veg,river channel\n400,0.1,0.5\n500,0.2,0.6\n600,0.3,0.7\n700,0.4,0.8",
        "Wavelength,a,b\nnm,%,%\n400,10,50\n500,20,60\n600,30,70\n700,40,80",
        "nm,a,nm,b\n400,0.1,400,0.5\n500,0.2,500,0.6\n600,0.3,600,0.7\n700,0.4,700,0.8",
        "400 500 600 700\na 0.1 0.2 0.3 0.4\nb 0.5 0.6 0.7 0.8",
        "Longitude,Latitude,Sample ID,Wave_400,Wave_500,Wave_600,Wave_700\n1,2,a,.1,.2,.3,.4\n1,2,b,.5,.6,.7,.8",
        "Title\nname,400,500,600,700,class\na,.1,.2,.3,.4,x\nb,.5,.6,.7,.8,y\nMean (n=2),.3,.4,.5,.6\nSD,.2,.2,.2,.2",
        "name,variable,value\n"
        + "".join(f"{'ab'[at % 2]},X{4 + at // 2}00,.{1 + at // 2 + at % 2 * 4}\n" for at in range(8)),
        "y,nm,sample,signal\n" + "".join(f"{at // 4},{4 + at % 4}00,{'ab'[at // 4]},.{1 + at}\n" for at in range(8)),
    ],
)
def test_tables_as_r_and_pandas_write_them(endmix, tmp_path, text):
    (tmp_path / "a.txt").write_text(text)
    check(tmp_path / "a.txt", [400, 500, 600, 700], np.arange(1, 9).reshape(2, 4) / 10, "ab")
    assert endmix.info(tmp_path / "a.txt")["doubts"] == []


def test_spectra_on_different_grids_and_a_very_long_line(tmp_path):
    fine, coarse = np.arange(400, 500, 5), np.arange(402, 500, 10)
    rows = [f"{name},{nm},{nm / 1000}" for name, axis in (("a", fine), ("b", coarse)) for nm in axis]
    (tmp_path / "tidy.csv").write_text("\n".join(["sample,wavelength,value", *rows]))
    shared = np.union1d(fine, coarse)
    check(
        tmp_path / "tidy.csv",
        shared,
        [shared / 1000, np.where((shared < 402) | (shared > 492), np.nan, shared / 1000)],
        "ab",
    )
    axis = np.arange(400, 7400)
    (tmp_path / "long.csv").write_text(f"name,{','.join(map(str, axis))}\n" + f"a{',0.12345678901234567' * 7000}\n")
    check(tmp_path / "long.csv", axis, np.full((1, 7000), 0.123457), "a")


@pytest.mark.parametrize("in_rows", [False, True])
def test_a_workbook_reads_as_its_table_would(tmp_path, monkeypatch, in_rows):
    _, axis, values = drawn(0)
    values[1, 2] = np.nan
    book = openpyxl.Workbook()
    book.active.append(["Measured in June", 2024])
    cells = np.array([["Wavelength (nm)", *NAMES], *np.c_[axis, values.T].tolist()], object)
    sheet = book.create_sheet("Spectra")
    for row in [["Field campaign"], [], *(cells.T if in_rows else cells).tolist()]:
        sheet.append([None, *(cell if cell == cell else None for cell in row)])
    sheet["D5"].number_format = "0.0%"
    book.save(path := tmp_path / "library.xlsx")
    check(path, axis, values)
    check(f"{path}#Spectra", axis, values)
    monkeypatch.setattr(
        evidence, "LARGEST_UNPACKED", sum(each.file_size for each in zipfile.ZipFile(path).infolist()) - 1
    )
    with pytest.raises(InputError, match="would unpack"):
        open_spectra(str(path))


def test_an_enmap_box_library_in_either_container(endmix, tmp_path):
    _, axis, values = drawn(1)
    profiles = [
        {"x": (axis / 1000).tolist(), "xUnit": "μm", "y": [None, *each[1:]], "bbl": [1, 0] + [1] * (len(axis) - 2)}
        for each in values.tolist()
    ]
    values[:, :2] = np.nan
    features = [
        {"type": "Feature", "geometry": None, "properties": {"Name": name, "class": kind, "asd": profile}}
        for name, kind, profile in zip(NAMES, CLASSES, profiles, strict=True)
    ]
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    columns = [np.array(each, object) for each in (NAMES, CLASSES, list(map(json.dumps, profiles)))]
    pyogrio.raw.write(tmp_path / "a.gpkg", None, columns, ["name", "class", "profiles"], driver="GPKG")
    for path in (tmp_path / "a.geojson", tmp_path / "a.gpkg"):
        check(path, axis, values)
        assert endmix.info(path)["classes"] == list(CLASSES)
    with sqlite3.connect(path) as database:
        database.execute("alter table a add column blob BLOB")
        database.execute("update a set profiles = null, blob = ?", [pickle.dumps(profiles[0])])
    assert "pickles" in endmix.refusal("info", path)


def test_matlab_libraries(tmp_path):
    _, axis, values = drawn(2)
    labels = ("Wavelengths in microns", "Resolution in microns", "Data value = channel number", *NAMES)
    codes = np.array([list(f"{each:28}\n".encode()) for each in labels], "u1")
    savemat(
        tmp_path / "a.mat",
        {"datalib": np.c_[axis / 1000, 0 * axis + 0.01, np.arange(len(axis)) + 1, values.T], "names": codes},
    )
    assert check(tmp_path / "a.mat", axis, values).fwhm_nm[0] == pytest.approx(10)
    savemat(
        tmp_path / "b.mat",
        {"A": np.ones((3, 50)), "M": values.T, "waveLength": axis / 1000, "cood": np.array(NAMES, object)},
    )
    check(tmp_path / "b.mat", axis, values)


def test_any_name_comes_back_from_our_own_library(tmp_path):
    _, axis, values = drawn(3)
    write_library(path := tmp_path / "a.sli", names := ("土壤", "Forêt, {dense}", "C:\\users 100%"), values, axis)
    assert path.with_suffix(".hdr").read_bytes().isascii()
    assert not check(path, axis, values, names).attributes
    # As the first release wrote it.
    path.with_suffix(".hdr").write_text(
        path.with_suffix(".hdr").read_text().replace("endmix spectra names", "description")
    )
    assert open_spectra(str(path)).names[0] == "土壤"
