"""How far the default answer moves when the ground has not."""

import numpy as np

from app.formats.cubes.opening import open_scene
from tests.benchmarks.cover import UNSCORED
from tests.benchmarks.measure import heading, line, verdict
from tests.support.cover_scores import POND, cover_scene, share_changes
from tests.support.real_data import real

SCORED = {
    "Cuprite crop": UNSCORED["Cuprite crop"],
    "A pond": POND,
    "HySU Full": "hysu/Full.tif",
    "MUUFL": "cover/muufl/scene.hdr",
}
"""Those of `score_steadiness`."""
FURTHER = {name: path for name, path in UNSCORED.items() if name not in SCORED} | {
    "Taizhou 2000": "taizhou/2000TM",
    "Taizhou 2003": "taizhou/2003TM",
    "MUUFL, 36 × 36": "muufl/an_hsi_img_for_tgt_det_demo.mat",
}


def scenes_of(paths):
    return {title: open_scene(str(real(path))) for title, path in paths.items()}


def steadiness():
    heading("Steadiness", "Scene that is altered", "Same: mean", "Worst", "Slopes", "Shadow", "Target")
    others = {name.capitalize(): cover_scene(name) for name in ("jasper", "samson", "urban")} | scenes_of(FURTHER)
    for group, scenes in (("Those four", scenes_of(SCORED)), ("The others", others)):
        rows = []
        for title, scene in scenes.items():
            changes = share_changes(scene)
            rows.append([np.mean(changes["same"]), max(changes["same"]), *changes["light"]])
            line(title, *(f"{each:.3f}" for each in rows[-1]), "")
        (mean, _, *light), worst = np.mean(rows, axis=0), np.max(rows, axis=0)[1]
        target = verdict("0.02; 0.08; 0.05", mean <= 0.02 and worst <= 0.08 and np.mean(light) <= 0.05)
        line(f"**{group}**", *(f"{each:.3f}" for each in (mean, worst, *light)), target * (scenes is not others))


ACCURACY = (steadiness,)
