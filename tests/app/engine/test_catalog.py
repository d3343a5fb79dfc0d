import subprocess
import sys

from tests.support.real_data import ROOT

LOADING = """
import sys
from app.engine.catalog import all_tools, tool_named
rx = tool_named("rx")
assert "app.tools.materials.spice_tool" not in sys.modules
assert tool_named("all-steps") is None and tool_named("thermal").name == "thermal"
assert all_tools()["rx"] is rx
"""


def test_one_tool_is_found_without_loading_the_rest():
    ran = subprocess.run([sys.executable, "-c", LOADING], cwd=ROOT, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
