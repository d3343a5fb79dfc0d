import subprocess
import sys

from app.engine.catalog import _loaded_alone, all_tools, methods_of
from app.engine.tasks import Task
from tests.support.real_data import ROOT

LOADING = """
import sys
from app.engine.catalog import all_tools, tool_named
rx = tool_named("rx")
assert "app.tools.materials.spice_tool" not in sys.modules
assert tool_named("pca").name == "pca" and "app.tools.materials.spice_tool" not in sys.modules
assert tool_named("all-steps") is None and tool_named("thermal").name == "thermal"
assert "app.tools.cover.cover_tool" not in sys.modules
assert all_tools()["rx"] is rx
"""


def test_one_tool_is_found_without_loading_the_rest():
    ran = subprocess.run([sys.executable, "-c", LOADING], cwd=ROOT, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr


def test_every_tool_can_be_found_alone():
    assert [name for name, tool in all_tools().items() if _loaded_alone(name) is not tool] == []


def test_each_task_has_the_right_default():
    assert " ".join(methods_of(task)[0].name for task in Task) == (
        "spice cover minerals change targets classify rx thermal band-math mnf crisp validate empirical-line"
    )
