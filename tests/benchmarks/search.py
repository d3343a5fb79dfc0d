"""The default search alone, beside that of the release before it was rebuilt. It needs git."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from app.formats.cubes.opening import open_scene
from tests.benchmarks.applying import PEER, unpack_peer
from tests.benchmarks.measure import heading, line, verdict
from tests.support.cover_scores import COVER_SCENES, cover_scene
from tests.support.real_data import ROOT, cuprite_minerals, real
from tests.support.scenes import simulated_mixture

TURNS = 5
SEARCH = """
import collections, sys, time
import numpy as np
from algorithms import find_materials

cube = np.load(sys.argv[1])
for _ in range(2):
    start = time.perf_counter()
    collections.deque(find_materials(cube), 1)
print(time.perf_counter() - start)
"""


def search_seconds(cube_file, root):
    """Of a second search in one process, so that loading is left out."""
    done = subprocess.run([sys.executable, "-c", SEARCH, cube_file], cwd=root, capture_output=True, check=True)
    return float(done.stdout)


def cubes():
    scenes = {name.capitalize().replace("Muufl", "MUUFL"): cover_scene(name) for name in COVER_SCENES}
    for title, scene in (scenes | {"HySU Full": open_scene(str(real("hysu/Full.tif")))}).items():
        yield title, scene.read(bands=scene.good_bands)
    pixels = simulated_mixture(cuprite_minerals(), 6, 0, patchy=True, side=200)[0]
    yield "Six minerals, simulated, 200 × 200", pixels.reshape(200, 200, -1)


def main():
    heading("The search alone", "Scene", "Endmix", f"Release {PEER}", "Ratio", "Target")
    with tempfile.TemporaryDirectory() as name:
        peer, timed = unpack_peer(Path(name, "peer")), partial(search_seconds, file := Path(name, "cube.npy"))
        for title, cube in cubes():
            np.save(file, cube.astype(np.float32))
            pairs = np.array([(timed(ROOT), timed(peer)) for _ in range(TURNS)])
            (ours, theirs), ratio = np.median(pairs, axis=0), np.median(pairs[:, 0] / pairs[:, 1])
            line(title, f"{ours:.2f} s", f"{theirs:.2f} s", f"{ratio:.2f}×", verdict("0.33×", ratio <= 1 / 3))
