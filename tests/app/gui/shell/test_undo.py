import numpy as np
import pytest

from tests.support.analyst import PLAIN
from tests.support.drawing import CONTROL, SHIFT, draw_box
from tests.support.long_cases import long


@pytest.mark.parametrize(("seed", "steps"), [(2, 15), *long((0, 45), (1, 45))])
@pytest.mark.long
def test_random_edits_undo_back_to_the_start(opened, seed, steps):
    analyst, session, random = opened, opened.session, np.random.default_rng(seed)
    analyst.run()
    start, depth, views = session.project, len(session.history.done), analyst.views

    def by_command(name):
        return lambda: analyst.window.commands[name].isEnabled() and analyst.command(name)

    def select(listing):
        return lambda: (
            listing.listed
            and analyst.click_item(listing, listing.topLevelItem(random.integers(len(listing.listed))), keys=CONTROL)
        )

    def draw():
        draw_box(
            analyst,
            *sorted(random.choice(24, 2, replace=False)),
            *sorted(random.choice(30, 2, replace=False)),
            [PLAIN, SHIFT][random.integers(2)],
        )

    names = ["pin", "unpin", "add_pixel", "add_roi", "add_worst", "group", "delete_endmember", "lock", "more", "fewer"]
    edits = [
        *map(by_command, [*names, "unmix_scaled", "delete_roi", "intersect_rois", "undo", "redo"]),
        *[
            draw,
            select(views.rois.list),
            select(views.endmembers.list),
            lambda: session.pick(*random.integers(20, size=2).tolist()),
        ]
        * 2,
        lambda: views.spectra.box.marked.emit(*sorted(random.uniform(400, 1200, 2))),
    ]
    for choice in random.integers(len(edits), size=steps):
        if len(session.history.done) > depth or edits[choice] is not edits[len(names) + 3]:
            edits[choice]()
        analyst.settle()
    analyst.command("remove_result")
    analyst.command("close_scene")
    end = session.project
    while len(session.history.done) > depth:
        analyst.command("undo")
    analyst.settle()
    assert session.project is start
    assert (views.rois.listed, len(views.endmembers.listed), len(views.planes.grid.tiles)) == ([], 3, 3)
    while session.history.undone:
        analyst.command("redo")
    assert session.project is end
    assert all("no data" in error for error in analyst.errors)
