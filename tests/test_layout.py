"""The tree keeps the shape that docs/architecture.md gives it."""

import re
from importlib import import_module
from importlib.util import find_spec

from app.engine.catalog import all_tools
from tests.support.real_data import ROOT

PACKAGES = ("algorithms", "app", "widgets")


def folders_in(root, package):
    return {file.parent.relative_to(root) for file in (root / package).rglob("*.py")}


def test_each_folder_of_tests_mirrors_one_of_the_source():
    for package in PACKAGES:
        assert folders_in(ROOT / "tests", package) <= folders_in(ROOT, package)


def test_every_declared_tool_is_found():
    files = (file for file in (ROOT / "app/tools").rglob("*.py") if "Tool(" in file.read_text("utf-8"))
    modules = [vars(import_module(".".join(file.relative_to(ROOT).with_suffix("").parts))) for file in files]
    declared = [tool.name for each in modules for tool in each.get("TOOLS") or [each["TOOL"]]]
    assert sorted(declared) == sorted(all_tools()), (
        "a tool's file must end in _tool.py, in a folder with an __init__.py"
    )


def test_every_module_that_a_script_in_a_string_imports_exists():
    """Nothing else checks those of the benchmarks until they run."""
    text = "\n".join(file.read_text("utf-8") for file in (ROOT / "tests").rglob("*.py"))
    modules = set(re.findall(rf"\b(?:import|from) ((?:{'|'.join(PACKAGES)})\.[\w.]+)", text))
    assert "app.gui.shell.launch" in modules
    assert [module for module in modules if not find_spec(module)] == []
