"""A running tool that cannot settle something asks in the window, and refuses on the command line."""

import pickle
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QMessageBox

from algorithms.errors import UnsettledError
from app.commands.notice_lines import refusal
from app.engine.catalog import all_tools

QUESTION = UnsettledError("How many components are there?", "components", {"Two & no more": 2, "Three": 3})


@pytest.fixture
def asking_tool(monkeypatch):
    tool = all_tools()["pca"]

    def run(inputs, parameters):
        if parameters.components not in QUESTION.options.values():
            raise QUESTION
        return (yield from tool.run(inputs, parameters))

    monkeypatch.setitem(all_tools(), "pca", replace(tool, run=run))


def test_the_refusal_names_the_setting_for_each_answer_even_from_a_cluster():
    assert refusal(pickle.loads(pickle.dumps(QUESTION))) == (
        "How many components are there? Choose one: Two & no more (--set components=2); Three (--set components=3)."
    )


def test_the_window_asks_and_runs_again_with_the_answer(asking_tool, analyst, small_cube):
    analyst.open(small_cube)
    assert analyst.run("pca") is None
    box = analyst.dialog(QMessageBox)
    assert box.text() == QUESTION.question
    analyst.press(box, "Three")
    analyst.settle()
    assert analyst.errors == []
    assert len(analyst.session.result.planes[0].names) == 3
    assert analyst.session.result.origin.step.parameters["components"] == 3
