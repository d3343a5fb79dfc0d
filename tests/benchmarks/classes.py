"""Cover of given classes: its errors on real scenes, and MESMA beside the `mesma` package. It needs Linux."""

import contextlib
import csv
import io
import json
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from scipy.ndimage import binary_erosion

from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.mesma import Mesma, MesmaLimits
from app.engine.inputs.fractions import fractions_of
from app.formats.cubes.opening import open_scene
from app.formats.spectra.opening import open_spectra
from app.model.cache import cache_folder
from app.tools.checks.validate_tool import REFERENCE
from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.benchmarks.scale import measured
from tests.support.cover_scores import COVER_SCENES, cover_scene, scorer_module, taught_errors
from tests.support.real_data import BERLIN, POTSDAM, POTSDAM_PLOTS, real
from tests.support.scenes import envi_list, roi_of, run_on_files, run_tool, write_envi

METHODS = ("auto", "regression", "fcls", "scaled", "weighted")


def squares(labels, seed):
    """Three small squares inside each class, as an analyst would draw them."""
    random, taught = np.random.default_rng(seed), np.zeros_like(labels)
    for label in range(1, labels.max() + 1):
        inside = {half: np.argwhere(binary_erosion(labels == label, np.ones((2 * half + 1,) * 2))) for half in (2, 1)}
        half = 2 if len(inside[2]) > 5 else 1
        for row, col in random.choice(inside[half], 3):
            taught[row - half : row + half + 1, col - half : col + half + 1] = label
    return taught


def labelled_pixels():
    heading(
        "From labelled pixels: RMSE, worst share",
        "Method",
        "40 pixels a class",
        "Three squares a class",
        "Ranges hold",
        "Target",
    )
    for method in METHODS:
        scattered = np.mean([taught_errors(name, method=method) for name in COVER_SCENES], axis=0)
        lessons = [partial(squares, seed=seed) for seed in (10, 11, 12)]
        drawn = np.mean([taught_errors(name, each, method=method) for name in COVER_SCENES for each in lessons], axis=0)
        first = "{:.3f}, {:.3f}".format(*scattered)
        target = verdict("0.10, 0.04", scattered[0] <= 0.1 and scattered[1] <= 0.04) * (method == "auto")
        line(f"`{method}`", first, "{:.3f}, {:.3f}".format(*drawn), f"{scattered[2]:.0%}; {drawn[2]:.0%}", target)


def potsdam():
    heading(
        "Potsdam's vegetation at 200 plots",
        "Library",
        "Method",
        "MAE",
        "Bias",
        "R²",
        "Plots within their range",
        "Target",
    )
    scene = open_scene(str(real(POTSDAM)))
    plots = REFERENCE.read(str(real(POTSDAM_PLOTS)), scene).value
    runs = [("Berlin", BERLIN, "level_1", each) for each in (*METHODS, "mesma")]
    for title, library, field, method in (*runs, ("earthlib", "libraries/envi_sli/optimized.sli", "level_2", "auto")):
        result = run_on_files("cover", scene, {"library": real(library)}, class_field=field, method=method)
        given = {"fractions": fractions_of(result, scene).value, "reference": plots}
        found, at = run_tool("validate", scene, given).figures, result.endmembers.names.index("vegetation")
        mapped, width = (result.part(key).data[at].flat[plots.positions] for key in ("fractions", "uncertainty"))
        held = np.mean((np.abs(mapped - plots.fields["vegetation_fraction"]) <= width)[np.isfinite(mapped)])
        error = f"{found['mae']:.3f}"
        target = verdict("0.165", found["mae"] <= 0.165) * (method == "auto" and title == "Berlin")
        figures = (f"{found['bias']:+.3f}", f"{found['r2']:.2f}", f"{held:.0%}")
        line(title, f"`{method}`" + f", as `{result.method}`" * (method == "auto"), error, *figures, target)


def missing_classes():
    columns = ("Left out", "Its share", "Unassigned", "Worst other share", "With every pixel shared out", "Target")
    heading("Taught all classes but one", "Scene", *columns)
    for name in COVER_SCENES:
        folder, scene = real(f"cover/{name}"), cover_scene(name)
        labels, names = np.load(folder / "labels.npy"), json.loads((folder / "about.json").read_text())["classes"]
        taught = scorer_module().lesson(labels)
        for left_out, title in enumerate(("nothing", *names)):
            classes = [at for at in range(1, len(names) + 1) if at != left_out]
            given = {"labels": tuple(roi_of(taught == at, f"Class {at}") for at in classes)}
            results = [run_tool("cover", scene, given, leave_unassigned=each) for each in (True, False)]
            truth = np.bincount(labels[labels > 0]) / np.count_nonzero(labels)
            errors = [
                np.abs(each.planes[0].data[:, labels > 0].mean(axis=1) - truth[classes]).max() for each in results
            ]
            target = verdict("0.07", errors[0] <= 0.07) * ((name, title) == ("jasper", "water"))
            shares = f"{truth[left_out]:.0%}", f"{results[0].unassigned:.1%}"
            line(name.capitalize().replace("Muufl", "MUUFL"), title, *shares, *(f"{it:.3f}" for it in errors), target)


def potsdam_and_berlin():
    """Pixels and examples as reflectance from 0 to 1, and their wavelengths."""
    scene, library = open_scene(str(real(POTSDAM))), open_spectra(str(real(BERLIN)))
    with real(BERLIN).with_suffix(".csv").open() as file:
        classes = np.unique([row["level_1"] for row in csv.DictReader(file)], return_inverse=True)[1]
    spectra = library.on_bands_of(scene) / 1e4
    bands = np.intersect1d(scene.good_bands, np.flatnonzero(np.isfinite(spectra).all(axis=0)))
    pixels = scene.pixels(bands=bands) / 1e4
    return pixels[(pixels <= 1).all(axis=1)], Examples(spectra[:, bands], classes), scene.wavelengths_nm[bands]


def by_package(pixels, examples, most_classes):
    from mesma.core.mesma import MesmaCore, MesmaModels

    models = MesmaModels()
    models.setup(examples.classes)
    if most_classes == 3:
        models.select_level(True, 4)
        for index in range(models.n_classes):
            models.select_class(True, index, 4)
    table = models.return_look_up_table()
    with contextlib.redirect_stdout(io.StringIO()):
        found = MesmaCore(n_cores=1).execute(pixels.T[:, None].copy(), examples.spectra.T, table, models.em_per_class)
    return found[0][:, 0].T


def main():
    pixels, examples, wavelengths = potsdam_and_berlin()
    heading(
        "MESMA on Potsdam with 75 spectra", "Classes", "Pixels", "Same model", "Endmix", "`mesma`", "Ratio", "Target"
    )
    for most_classes, step in ((2, 3), (3, 15)):
        some, start = pixels[::step], time.perf_counter()
        theirs, slow = by_package(some, examples, most_classes), time.perf_counter() - start

        def solve(some=some, most_classes=most_classes):
            return Mesma.of(examples, MesmaLimits(most_classes))(some)

        same, quick = np.mean((np.nan_to_num(solve().models) - 1 == theirs).all(axis=1)), seconds(solve)
        target = verdict("99%; 50×", same >= 0.99 and slow >= 50 * quick)
        line(
            most_classes,
            f"{len(some):,}",
            f"{same:.2%}",
            f"{quick:.3f} s",
            f"{slow:.1f} s",
            f"{slow / quick:.0f}×",
            target,
        )

    heading("A million of its pixels, from launch to files written", "Method", "Time", "Heap", "Target")
    with tempfile.TemporaryDirectory(dir=cache_folder()) as name:
        drawn = (pixels * 1e4).astype("<i2")[np.random.default_rng(0).integers(len(pixels), size=(1000, 1000))]
        cube = write_envi(Path(name), drawn, "bip", "<i2", envi_list("wavelength", wavelengths))
        for settings in (["method=mesma"], ["method=mesma", "most_classes=3"], ["method=auto"]):
            words = ["cover", cube, *(f"--set={each}" for each in (f"library={real(BERLIN)}", *settings))]
            elapsed, heap = measured(words, Path(name) / "out")
            target = verdict("60 s; 1,000 MB", elapsed < 60 and heap < 1000)
            line(f"`{' '.join(settings)}`", f"{elapsed:.1f} s", f"{heap:.0f} MB", target)


ACCURACY = (labelled_pixels, potsdam, missing_classes)
