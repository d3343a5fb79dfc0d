"""Scores of a default run against the real scenes whose cover is known."""

import json
from functools import cache
from importlib.machinery import SourceFileLoader
from importlib.util import module_from_spec, spec_from_loader
from unittest.mock import patch

import numpy as np

from algorithms.scoring import match_endmembers
from app.formats.cubes.opening import open_scene
from tests.support.real_data import real
from tests.support.scenes import roi_of, run_tool, scene_of

COVER_SCENES = ("jasper", "muufl", "samson", "urban")
POND = "pond/a_hsi_img_for_VI_demo.mat"
HYSU = {"Large": (np.s_[:, :], 9.0), "Full": (np.s_[19:61, 39:63], 14.3125)}
"""Where the targets lie, and the area of each material there in m²."""
HYSU_PIXEL_M2, FOUND_WITHIN = 0.49, 0.1


@cache
def scorer_module(name="score_cover"):
    loader = SourceFileLoader(name, str(real(f"../tools/{name}")))
    module = module_from_spec(spec_from_loader(loader.name, loader))
    loader.exec_module(module)
    return module


def cover_scene(name):
    folder = real(f"cover/{name}")
    return open_scene(str(folder / json.loads((folder / "about.json").read_text())["scene"]))


def cover_errors(name, planes):
    """Of (rows, cols, materials) planes, as `score_cover` has them: the surplus, RMSE and worst share."""
    folder, scorer = real(f"cover/{name}"), scorer_module()
    labels, side = np.load(folder / "labels.npy"), json.loads((folder / "about.json").read_text())["block"]
    truth = scorer.blocks(labels[..., None] == np.arange(1, labels.max() + 1), labels > 0, side)
    errors = scorer.named(scorer.blocks(np.nan_to_num(planes), labels > 0, side), truth) - truth
    return planes.shape[2] - labels.max(), np.sqrt(np.mean(errors**2)), np.abs(errors.mean(axis=0)).max()


def share_changes(scene, kinds=("same", "light")):
    """As `score_steadiness` has them, in one process: by kind, how far each alteration moves a share."""
    scorer, bands = scorer_module("score_steadiness"), scene.good_bands
    wavelengths = None if scene.wavelengths_nm is None else scene.wavelengths_nm[bands]

    def planes(cube, _wavelengths, _folder, *seed_words):
        altered = scene_of(cube.astype(np.float32), wavelengths_nm=wavelengths)
        return np.moveaxis(run_tool("spice", altered, seed=int(bool(seed_words))).planes[0].data, 0, 2)

    first, changes = planes(cube := scene.read(bands=bands), None, None), {kind: [] for kind in kinds}
    with patch.object(scorer, "planes", planes):
        for kind, _, second in scorer.alterations(cube, None if wavelengths is None else wavelengths.tolist(), None):
            if kind not in kinds:
                break
            changes[kind].append(scorer.largest_change(first, second))
    return changes


def taught_errors(name, taught=None, **settings):
    """As `score_cover --taught` has them: the RMSE and worst share, and how many shares' ranges hold the truth."""
    folder, scorer, scene = real(f"cover/{name}"), scorer_module(), cover_scene(name)
    labels, side = np.load(folder / "labels.npy"), json.loads((folder / "about.json").read_text())["block"]
    taught, classes = (taught or scorer.lesson)(labels), np.arange(1, labels.max() + 1)
    result = run_tool(
        "cover", scene, {"labels": tuple(roi_of(taught == at, f"Class {at}") for at in classes)}, **settings
    )
    scored, planes = (labels > 0) & (taught == 0), np.nan_to_num(np.moveaxis(result.planes[0].data, 0, 2))
    errors = scorer.blocks(planes, scored, side) - scorer.blocks(labels[..., None] == classes, scored, side)
    (low, high), truth = np.transpose(result.figures["share_ranges"]), result.figures["shares"] - errors.mean(axis=0)
    return np.sqrt(np.mean(errors**2)), np.abs(errors.mean(axis=0)).max(), np.mean((low <= truth) & (truth <= high))


def hysu_errors(name, result):
    """How many of the five targets were found, and the mean error of their areas. One that was not is all error."""
    (window, area), bands = HYSU[name], result.endmembers.used_bands
    library = np.loadtxt(real("hysu/DLR_HySU_HS_library_ASCII.txt"), skiprows=9)[:, 1:6].T
    matching = match_endmembers(result.endmembers.spectra[:, bands], library[:, bands])
    areas = result.planes[0].data[:, *window].sum(axis=(1, 2))[matching.partners] * HYSU_PIXEL_M2
    found = matching.angles < FOUND_WITHIN
    return int(found.sum()), float(np.where(found, np.abs(areas / area - 1), 1).mean())


def pond_share(scene, result):
    """That of the material which fills most of the pixels that are dark at 880 nm."""
    infrared = scene.read(bands=[np.abs(scene.wavelengths_nm - 880).argmin()])[:, :, 0]
    return result.figures["shares"][result.planes[0].data[:, infrared < 1200].mean(axis=1).argmax()]
