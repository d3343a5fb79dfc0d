"""`make screenshots`: the pictures in the README and docs/, from the real window."""

import sys
from pathlib import Path

from algorithms.scoring import match_endmembers
from algorithms.simulation.terrain import COVERS
from app.formats.demos.terrain import terrain_truth
from tests.journeys.live import live_window


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    with live_window() as analyst:
        found = analyst.run().endmembers
        matching = match_endmembers(found.spectra[:, found.used_bands], terrain_truth()[1][:, found.used_bands])
        for cover, row in zip(COVERS, matching.partners, strict=True):
            analyst.rename(analyst.views.endmembers.list, int(row), cover.capitalize())
        analyst.views.endmembers.list.clearSelection()
        analyst.click_pixel(70, 60)
        analyst.session.hover(None)
        analyst.settle()
        analyst.window.grab().save(str(folder / "window.png"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
