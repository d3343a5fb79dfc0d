"""`make manual`: the pictures in the README and docs/, from the real window."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from algorithms.scoring import match_endmembers
from algorithms.simulation.mixtures import with_noise
from algorithms.simulation.terrain import COVERS
from app.demos.terrain import terrain_truth
from app.formats.cubes.opening import open_scene
from tests.support.analyst import wait
from tests.support.checks import begin_check, label_places
from tests.support.dates import relit, write_date
from tests.support.guide_scenes import altered_rock, seeds_on_a_tray
from tests.support.live_window import live_window
from tests.support.scenes import envi_list, write_envi
from tests.support.teaching import answer_truly, labels_of


def main_job(analyst):
    found = analyst.run().endmembers
    matching = match_endmembers(found.spectra[:, found.used_bands], terrain_truth()[1][:, found.used_bands])
    for cover, row in zip(COVERS, matching.partners, strict=True):
        analyst.rename(analyst.views.endmembers.list, int(row), cover.capitalize())
    analyst.views.endmembers.list.clearSelection()
    analyst.views.banner.hide()
    analyst.click(analyst.views.sides.alone)


def plots(analyst):
    main_job(analyst)
    for corners in ([(20, 45), (45, 65)], [(100, 15), (125, 35)], [(110, 100), (140, 120)]):
        analyst.draw("rectangle", corners)
    analyst.session.select_rois()
    analyst.reveal(analyst.views.roi_table)


def teaching(analyst):
    analyst.run()
    analyst.window.activateWindow()
    analyst.command("teach")
    answer_truly(analyst, labels_of(terrain_truth()[2], 0.5), [cover.capitalize() for cover in COVERS], 18)
    analyst.settle()


def checking(analyst):
    teaching(analyst)
    names = analyst.session.result.endmembers.names
    keys = np.array([names.index(cover.capitalize()) + 1 for cover in COVERS])[terrain_truth()[2].argmax(axis=2)]
    begin_check(analyst, 60)
    label_places(analyst, keys, 34)


def report(analyst):
    plots(analyst)
    analyst.command("report")
    dialog = analyst.dialog()
    analyst.type_into(dialog.title, "Cover of the simulated terrain")
    analyst.type_into(dialog.author, "Survey team")
    wait(1)
    return dialog


def minerals(analyst):
    with tempfile.TemporaryDirectory() as folder:
        analyst.command("close_scene")
        analyst.open(altered_rock(Path(folder)))
        analyst.run("minerals")
        analyst.click_pixel(40, 60)


def change(analyst):
    wavelengths, spectra, fractions = terrain_truth()
    later, random = fractions.copy(), np.random.default_rng(0)
    later[62:80, 40:70], later[30:44, 150:168], later[96:112, 150:190] = np.eye(5)[[2, 2, 0]]
    with tempfile.TemporaryDirectory() as folder:
        analyst.command("close_scene")
        for year, cube in ((2023, relit(later @ spectra)), (2020, with_noise(fractions @ spectra, 40, random))):
            analyst.open(write_date(Path(folder), f"simulated_{year}", cube, wavelengths=wavelengths))
        analyst.run("change")


def seeds(analyst):
    with tempfile.TemporaryDirectory() as folder:
        analyst.command("close_scene")
        analyst.open(seeds_on_a_tray(Path(folder)))
        analyst.command("remove_background")
        analyst.settle()
        shares = analyst.run().figures["shares"]
        for name, row in zip(("Germ", "Endosperm"), np.argsort(shares), strict=True):
            analyst.rename(analyst.views.endmembers.list, int(row), name)
        analyst.views.endmembers.list.clearSelection()
        analyst.click(analyst.views.sides.alone)


def batch(analyst):
    main_job(analyst)
    analyst.command("batch")
    analyst.settle()
    dialog, terrain = analyst.dialog(), open_scene("demo:terrain")
    with tempfile.TemporaryDirectory() as name:
        extra = envi_list("wavelength", terrain.wavelengths_nm)
        strips = enumerate(np.array_split(terrain.read(), 5), 1)
        files = [write_envi(Path(name), strip, extra=extra, name=f"line-{number}") for number, strip in strips]
        files[2].with_suffix(".img").write_bytes(b"cut short")
        dialog.add_files(list(map(str, files)))
        dialog.folder.editor.setText(name)
        analyst.press(dialog, "Start")
        analyst.settle()
    dialog.folder.editor.setText("survey-maps")
    dialog.resize(720, 460)
    return dialog


def running(tool, pixel=None, details=None):
    def act(analyst):
        analyst.run(tool)
        analyst.views.banner.hide()
        if pixel:
            analyst.click_pixel(*pixel)
        if details is not None:
            analyst.reveal(analyst.views.details)
            analyst.views.details.chooser.setCurrentIndex(details)

    return act


PICTURES = {
    "window": ("demo:terrain", main_job),
    "plots": ("demo:terrain", plots),
    "teaching": ("demo:terrain", teaching),
    "checking": ("demo:terrain", checking),
    "report": ("demo:terrain", report),
    "minerals": ("demo:terrain", minerals),
    "change": ("demo:terrain", change),
    "object": ("demo:terrain", seeds),
    "bands": ("demo:terrain", running("bspice", (70, 60))),
    "sharpening": ("demo:coarse", running("crisp", (236, 121), 1)),
    "shadows": ("demo:shadow", running("classify", (74, 85))),
    "thermal": ("demo:thermal", running("thermal", (88, 62))),
    "batch": ("demo:terrain", batch),
}


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, (location, act) in PICTURES.items():
        with live_window(location) as analyst:
            shown = act(analyst) or analyst.window
            analyst.session.hover(None)
            analyst.settle()
            wait(0.3)
            shown.grab().save(str(folder / f"{name}.png"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
