"""One picture of a result: its fraction planes, residual and endmember spectra."""

from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from app.model.bands import band_axis, drawing_order, for_drawing
from app.model.result import FRACTIONS, RESIDUAL, Result
from app.model.scene import Scene
from app.tools.sampling import overview_grid

WIDTH_INCHES = 11.0
STYLE: Any = {"text.parse_math": False, "font.size": 9, "axes.spines.top": False, "axes.spines.right": False}


def write_sheet(path: Path, result: Result, scene: Scene) -> None:
    fractions, residual, endmembers = result.part(FRACTIONS), result.part(RESIDUAL), result.endmembers
    if fractions is None or residual is None or endmembers is None:
        return
    grid = overview_grid(scene, 1_000_000)
    maps = len(endmembers) + 1
    columns = min(maps, 3 if maps in (5, 6, 9) else 4)
    rows = ceil(maps / columns)
    maps_height = rows * (0.85 * WIDTH_INCHES / columns * np.clip(scene.rows / scene.cols, 0.3, 1.6) + 0.35)
    with rc_context(STYLE):
        figure = Figure((WIDTH_INCHES, maps_height + 3.6), layout="constrained")
        figure.suptitle(f"{scene.name}: {result.title}", fontsize=13)
        top, bottom = figure.subfigures(2, height_ratios=[maps_height, 3.2], squeeze=False).ravel()
        panels = top.subplots(rows, columns, squeeze=False).ravel()
        for panel in panels:
            panel.set_axis_off()
        low, high = fractions.limits or np.nanpercentile(fractions.data[:, *grid], [0.5, 99.5])
        for panel, member, plane in zip(panels, endmembers, fractions.data, strict=False):
            image = panel.imshow(plane[grid], vmin=low, vmax=high)
            panel.set_title(member.name, color=member.colour, fontweight="bold")
        top.colorbar(image, ax=panels, label="Fraction", shrink=min(0.9, 2.5 / maps_height), location="left", pad=0.02)
        errors = residual.data[0][grid]
        panel = panels[maps - 1]
        image = panel.imshow(errors, cmap="magma", vmin=0, vmax=np.nanpercentile(errors, 99.5))
        panel.set_title("RMS residual")
        bar = panel.inset_axes((1.03, 0, 0.04, 1))
        bar.set_in_layout(maps % columns == 0)
        top.colorbar(image, cax=bar)

        plot, order = bottom.subplots(), drawing_order(scene)
        axis, label = band_axis(scene)
        lines = [
            plot.plot(for_drawing(axis, order), for_drawing(member.spectrum, order), color=member.colour)[0]
            for member in endmembers
        ]
        plot.set(xlabel=label, ylabel="Value")
        plot.legend(
            lines,
            endmembers.names,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            ncols=ceil(maps / 13),
        )
        figure.savefig(path, dpi=150)
