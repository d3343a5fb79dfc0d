"""A restless analyst, who never waits. Set ENDMIX_SEED to try another."""

import os
import random
import threading
from collections import Counter

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog

from algorithms.parallel import WORKERS
from app.engine.catalog import all_tools
from tests.support.analyst import LEFT, PLAIN, wait, wait_until
from tests.support.long_cases import long
from tests.support.scenes import THERMAL_NM, envi_list, mixed_cube, planck, write_envi

NOT_AT_RANDOM = ("quit", "launcher", "manual", "theme_light", "theme_dark", "theme_system")


class Restless:
    def __init__(self, analyst, files, seed):
        self.analyst, self.files, self.dice = analyst, files, random.Random(seed)
        self.session, self.views, self.commands = analyst.session, analyst.views, analyst.window.commands
        self.closed_in_mid_run = 0

    def do(self, name):
        self.commands[name].trigger()

    def open(self):
        self.analyst.window.workbench.opening.open(str(self.dice.choice(self.files)))

    def run(self):
        tool = self.dice.choice(
            [name for name, each in all_tools().items() if each.is_offered]
            if self.dice.random() < 0.6
            else ["spice", "nfindr", "pca"]
        )
        self.do("task_materials")  # which leaves Teach or Check
        self.analyst.pick(tool)
        QTest.mouseClick(self.views.analysis.run, LEFT)

    def steer(self):
        self.do(self.dice.choice(["stop", "pause", "step", "skip"]))

    def finish(self):
        self.do("skip")
        wait_until(lambda: not self.analyst.window.workbench.analysis.under_way)

    def edit(self):
        listing = self.views.endmembers.list
        for at in range(listing.topLevelItemCount()):
            listing.topLevelItem(at).setSelected(self.dice.random() < 0.4)
        self.do(self.dice.choice(["group", "ungroup", "delete_endmember", "lock", "add_pixel", "add_worst", "refit"]))

    def slide(self):
        slider = self.dice.choice(
            [self.views.count.materials.slider, self.views.analysis.scrubber, self.views.image.slider]
        )
        if slider.isVisible():
            QTest.keyClick(slider, self.dice.choice([Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Home]))

    def draw(self):
        self.do(f"tool_{self.dice.choice(['pan', 'rectangle', 'ellipse', 'wand'])}")
        canvas = self.dice.choice([self.views.image.canvas] * 3 + [self.views.scatter.canvas]).viewport()
        start, end = (canvas.rect().bottomRight() * self.dice.uniform(0.2, 0.8) for _ in range(2))
        if canvas.isVisible():
            QTest.mousePress(canvas, LEFT, PLAIN, start)
            QTest.mouseMove(canvas, end := self.dice.choice([start, end]))
            QTest.mouseRelease(canvas, LEFT, PLAIN, end)

    def answer(self):
        teach, check = self.views.teach, self.views.check
        if not (teach.isVisible() or check.isVisible()):
            self.do(self.dice.choice(["teach", "check", "check"]))
        for _ in range(self.dice.randrange(8)):
            rows = (*teach.classes.rows, *check.places.classes.rows)
            others = (teach.unsure, check.plan.start, check.places.unsure, check.places.back, check.places.more)
            if shown := [each for each in (*(row.button for row in rows), *others) if each.isVisible()]:
                QTest.mouseClick(self.dice.choice(shown), LEFT)
            wait(0.01)

    def undo(self):
        self.do(self.dice.choice(["undo", "undo", "redo"]))

    def browse(self):
        tree = self.views.layers.tree
        place = tree.viewport().rect().bottomRight() * self.dice.random()
        if tree.isVisible():
            QTest.mouseClick(tree.viewport(), LEFT, PLAIN, place)

    def close_scene(self):
        self.run()
        self.closed_in_mid_run += self.analyst.window.workbench.analysis.under_way
        self.do("close_scene")
        if not self.session.project.scenes:
            self.open()

    def any_command(self):
        self.do(self.dice.choice([name for name in self.commands.names if name not in NOT_AT_RANDOM]))
        wait(0)
        for dialog in self.analyst.window.findChildren(QDialog):
            if dialog.isVisible():
                dialog.reject()


@pytest.mark.parametrize("actions", [80, *long(500)])
@pytest.mark.long
def test_random_actions(actions, analyst, small_cube, tmp_path, caplog):
    cube = mixed_cube((21, 33), bands=70, seed=1)[0]
    cube[:3] = float("nan")
    warm = write_envi(
        tmp_path,
        (0.7 + 0.3 * cube) * planck(THERMAL_NM, 300),
        "bil",
        extra=envi_list("wavelength", THERMAL_NM),
        name="warm",
    )
    bare = write_envi(tmp_path, mixed_cube((30, 18), 4, 12)[0], "bip", name="bare")
    restless = Restless(
        analyst, [small_cube, warm, bare, tmp_path / "absent.hdr"], int(os.environ.get("ENDMIX_SEED", 1))
    )
    weights = {
        "open": 2,
        "run": 5,
        "steer": 3,
        "finish": 3,
        "edit": 4,
        "slide": 2,
        "draw": 3,
        "answer": 4,
        "undo": 3,
        "browse": 2,
        "close_scene": 1,
        "any_command": 4,
    }
    threads, done = set(threading.enumerate()), Counter()
    analyst.session.ran.connect(lambda result: done.update([result.origin.tool]))
    analyst.open(small_cube)
    for action in restless.dice.choices(list(weights), list(weights.values()), k=actions):
        getattr(restless, action)()
        wait(restless.dice.choice([0, 0, 0.005, 0.03]))
    restless.do("stop")
    analyst.window.workbench.sides.scatter.pause()
    analyst.settle()
    assert [record.exc_info for record in caplog.records if record.levelname == "ERROR"] == []
    assert restless.closed_in_mid_run >= actions // 125
    assert len(done) >= max(actions // 125, 1)
    added = [thread.name for thread in set(threading.enumerate()) - threads]
    assert len(added) <= WORKERS
    assert all(name.startswith("endmix-pool") for name in added)
