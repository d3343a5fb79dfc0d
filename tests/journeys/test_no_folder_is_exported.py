"""Many kinds of export are made under telling folder names, and every byte of them is searched for those names."""

import json
import os
import re
import zipfile
import zlib
from contextlib import suppress

import numpy as np
import pytest

from app.formats.bare_names import names_without_folders, without_folders
from tests.support.captures import NM, capture
from tests.support.libraries import NM as BANDS
from tests.support.libraries import library_and_scene, write_library
from tests.support.pdf_text import pages_of
from tests.support.scenes import envi_list, mixed_cube, write_envi

TELLING = ("annsmith", "Acme", "Mining", "pytest-of")
PLACED = "map info = {UTM, 1, 1, 368000, 5806000, 10, 10, 33, North, WGS-84}\n"


def texts_in(path):
    yield (data := path.read_bytes())
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            yield from map(archive.read, archive.namelist())
    if path.suffix == ".pdf":
        yield " ".join(pages_of(path)).encode()
        for stream in re.findall(rb"stream\n(.*?)endstream", data, re.DOTALL):
            with suppress(zlib.error):
                yield zlib.decompress(stream)


def leaks_in(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    assert files
    spellings = [word.encode(coding) for word in TELLING for coding in ("utf-8", "utf-16-be")]
    return [
        (path.name, text[max(text.find(word) - 60, 0) : text.find(word) + 60])
        for path in files
        for text in (str(path.relative_to(folder)).encode(), *texts_in(path))
        for word in spellings
        if word in text
    ]


@pytest.fixture
def client(tmp_path):
    """A client's folder with a scene, a library, a mask and a plot."""
    (folder := tmp_path / "home/annsmith/Acme Mining").mkdir(parents=True)
    examples, cube, _ = library_and_scene(each=2, shape=(12, 14))
    write_envi(folder, cube, extra=PLACED + "wavelength units = nm\n" + envi_list("wavelength", BANDS))
    write_library(folder, examples)
    write_envi(folder, np.tri(12, 14, 6)[..., None], dtype="<u1", name="mask", extra=PLACED)
    (folder / "plots.csv").write_text("row,col,name\n5,1,a\n6,1,a\n7,2,b\n8,2,b\n")
    return folder


def test_a_batch_with_failures_names_no_folder(endmix, client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ENDMIX_RULES", str(client / "lost/rules.toml"))
    relative = client.relative_to(tmp_path)
    (client / "empty.tif").touch()
    write_envi(client, np.ones((12, 14, 3)), name="three")
    write_envi(client, np.ones((12, 14, 3)), name="unmasked")
    for name in ("cube", "three"):
        write_envi(client, np.ones((12, 14, 1)), dtype="<u1", name=f"{name}-mask")
    files = [relative / name for name in ("cube.hdr", "three.hdr", "unmasked.hdr", "empty.tif", "lost/gone.hdr")]
    options = (f"--mask={relative}/{{stem}}-mask.hdr", f"--measure={relative}/plots.csv", "--set=unmixing=fcls")
    endmix("run", "unmix", *files, f"--set=endmembers={relative}/library.sli", *options, "--out=out", status=2)
    assert "library.sli" in (tmp_path / "out/summary.csv").read_text()
    assert leaks_in(tmp_path / "out") == []


@pytest.mark.long
def test_no_export_of_the_command_names_a_folder(endmix, client, tmp_path, monkeypatch):
    (out := tmp_path / "deliver").mkdir()
    monkeypatch.chdir(out)
    cube, library, plots = client / "cube.hdr", client / "library.sli", client / "plots.csv"
    everything = ("--report", "--sheet", "--figures=svg", "--format=geotiff", "--also=rx", f"--measure={plots}")
    mask = f"--mask={os.path.relpath(client / 'mask.hdr')}"
    endmix.run("cover", cube, out / "cover", *everything, mask, library=library, labels=plots, method="mesma")
    endmix.run("cover", cube, out / "replay", "--recipe=cover/recipe.json", "--same-endmembers", "--xlsx")
    endmix.run("vca", cube, out / "search", f"--roi={client}/mask.hdr", f"--exclude={plots}", "--report", count=3)
    (client / "known.csv").write_text("row,col,Roof,Plant,Soil\n5,1,1,0,0\n6,1,0,1,0\n7,2,0,0,1\n8,2,0.5,0.5,0\n")
    endmix.run(
        "validate",
        cube,
        out / "check",
        "--report",
        fractions=out / "cover/fractions.tif",
        reference=client / "known.csv",
    )
    endmix.run("targets", cube, out / "targets", "--report", endmembers=library)
    endmix.run("classify", cube, out / "classes", "--report", endmembers=library)
    sharp = write_envi(client, np.random.default_rng(0).random((24, 28, 3)), name="sharp")
    endmix.run("crisp", cube, out / "sharp", "--report", sharp=sharp)

    leaf = capture(client)
    np.savetxt(client / "panel.csv", np.c_[NM, np.full(len(NM), 0.99)], delimiter=",", header="nm,panel", comments="")
    frames = (
        f"--white={leaf.frame('white')}",
        f"--dark={leaf.frame('dark')}",
        f"--white-reflectance={client}/panel.csv",
    )
    endmix("run", "prepare", leaf.header, *frames, "--batch", "--report", "--out", out / "captures")
    assert json.loads((out / "cover/report.json").read_text())["parameters"]["library"] == "library.sli"
    assert leaks_in(out) == []


@pytest.mark.long
def test_no_export_of_the_window_names_a_folder(analyst, client, tmp_path):
    (out := tmp_path / "deliver").mkdir()
    step = {"tool": "unmix", "inputs": {"endmembers": {"kind": "file", "location": str(client / "library.sli")}}}
    step["overrides"] = {"masks": [{"kind": "file", "location": str(client / "mask.hdr")}]}
    (client / "old.json").write_text(json.dumps({"format": "endmix-recipe", "version": 2, "steps": [step]}))
    analyst.open(client / "cube.hdr")
    analyst.command("run_recipe")
    analyst.give_file(client / "old.json")
    analyst.export(out / "maps", "geotiff")
    analyst.report(out / "report.pdf")
    for command, name in (("save_recipe", "steps.json"), ("export_scene", "scene.tif"), ("export_scene", "scene.img")):
        analyst.command(command)
        analyst.give_file(out / name)
    assert analyst.errors == []
    assert {"maps", "report.pdf", "steps.json", "scene.tif", "scene.hdr"} <= {path.name for path in out.iterdir()}
    assert leaks_in(out) == []


@pytest.mark.parametrize(
    ("text", "left"),
    [
        (r"C:\Users\ann\lib.sli is short.", "lib.sli is short."),
        (r"See \\store\jobs\acme\a.hdr, or (~/jobs/b.hdr).", "See a.hdr, or (b.hdr)."),
        ("Denied: '../../jobs/acme/a.img'", "Denied: 'a.img'"),
        ("Not in /nowhere/acme/a.hdr or /home/nobody/acme", "Not in a.hdr or acme"),
        ("R850 /R650/2.5 in W /m2/sr/um", None),
        ("Soil/rock, 1/10000, b1 / b2, (b1 -b2)/b3/2 and W/(m² sr µm)", None),
    ],
)
def test_only_paths_are_cut_down(text, left):
    assert without_folders(text) == (left or text)


@pytest.mark.parametrize(
    ("names", "left"),
    [
        ([r"C:\Users\Ann Lee\Big Client\a1.asd", r"C:\Users\Ann Lee\Big Client\a2.asd"], ["a1.asd", "a2.asd"]),
        (["/srv/a client/moss/1.sig", "/srv/a client/peat/1.sig"], ["moss/1.sig", "peat/1.sig"]),
        ([r"Resize (Band 1:\\store\jobs\x.img)"], ["Resize (Band 1:x.img)"]),
        (["Soil/rock", "Calcite /WS272 ASD", "Mix 50 /50 /0.5", "A:B/C", "W /m2/sr"], None),
    ],
)
def test_paths_in_names_are_cut_down_and_still_tell_classes_apart(names, left):
    assert list(names_without_folders(names)) == (left or names)


@pytest.mark.long
def test_paths_that_other_programs_put_into_names_are_not_exported(endmix, tmp_path):
    cube, spectra, _ = mixed_cube()
    folder = r"D:\Jobs\Big Client"
    bands = ",".join(rf"Warp (Band {band}:{folder}\raw.img)" for band in range(cube.shape[2]))
    scene = write_envi(tmp_path, cube, extra=f"band names = {{{bands}}}\n")
    heading = ",".join(["band", *(rf"{folder}\{name}.asd" for name in ("sand", "moss", "peat"))])
    np.savetxt(tmp_path / "e.csv", np.c_[1:41, spectra.T], delimiter=",", header=heading, comments="")
    report = endmix.run("unmix", scene, tmp_path / "out/maps", endmembers=tmp_path / "e.csv")
    endmix.run("prepare", scene, tmp_path / "out/cube", "--scale=2")
    assert report["names"] == ["sand.asd", "moss.asd", "peat.asd"]
    assert [path.name for path in tmp_path.glob("out/*/*") if b"Big Client" in path.read_bytes()] == []
