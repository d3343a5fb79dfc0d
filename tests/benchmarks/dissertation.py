"""How long the dissertation's methods take, and how soon they stop."""

import time

import numpy as np

from app.engine.catalog import find_tool
from app.engine.inputs.base import Inputs
from app.engine.runs.execution import execute
from app.formats.cubes.opening import open_scene
from tests.benchmarks.measure import heading, line
from tests.support.real_data import INDIAN_PINES, real
from tests.support.scenes import run_tool


def main():
    heading("On Indian Pines", "Tool", "A default run", "Stop to stopped (worst of 8 moments)")
    scene = open_scene(str(real(INDIAN_PINES)))
    for name in ("bspice", "bspice-ensemble", "ed", "pce"):
        whole, tool, delays = run_tool(name, scene).figures["seconds"], find_tool(name), []
        for moment in np.linspace(0.05, 0.85, 8) * whole:
            work, asked = execute(tool, Inputs(scene), tool.parameters()), time.perf_counter() + moment
            while time.perf_counter() < asked and next(work, None):
                pass
            asked = min(asked, time.perf_counter())
            work.close()
            delays.append(time.perf_counter() - asked)
        line(name, f"{whole:.1f} s", f"{1000 * max(delays):.0f} ms")
