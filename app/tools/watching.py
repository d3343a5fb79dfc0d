"""Turns a method's snapshots into the frames that the live views show."""

from collections.abc import Iterable
from dataclasses import replace

from algorithms.arrays import Integers
from algorithms.endmembers.snapshot import Snapshot
from algorithms.solvers.unmixing import UnmixingMode
from app.model.endmembers import EndmemberSet
from app.model.result import Result
from app.model.scene import Scene
from app.tools.mapping import map_scene
from app.tools.work import Frame, Work


def watch_and_map(snapshots: Iterable[Snapshot], scene: Scene, bands: Integers, mode: UnmixingMode) -> Work[Result]:
    """Shows each snapshot, then maps the scene with the last one's endmembers."""
    for snapshot in snapshots:
        endmembers = EndmemberSet.of(scene.on_all_bands(snapshot.endmembers, bands), snapshot.ids)
        measures = {"Objective": snapshot.objective, "Endmembers": snapshot.count}
        yield Frame(snapshot.stage, snapshot.iteration, endmembers, measures)
    result = yield from map_scene(scene, endmembers.numbered(), mode)
    figures = {
        "iterations": snapshot.iteration,
        "stop_reason": snapshot.stop_reason,
        "objective": snapshot.objective,
    }
    unsettled = snapshot.stop_reason == "iteration limit"
    notices = (f"The search had not settled after {snapshot.iteration} iterations. Allow it more.",) * unsettled
    return replace(result, figures={**result.figures, **figures}, notices=(*result.notices, *notices))
