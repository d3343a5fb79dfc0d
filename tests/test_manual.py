"""The manual agrees with the product, and its links lead somewhere."""

import re

import pytest

from app.commands.tool_reference_page import reference_page
from app.engine.catalog import all_tools
from app.gui.help.help_menu import PAGES
from tests.benchmarks.accuracy import faults, rewritten
from tests.benchmarks.measure import verdict
from tests.support.real_data import ROOT

DOCS = sorted((ROOT / "docs").glob("*.md"))


def test_the_tool_reference_describes_every_tool():
    page = (ROOT / "docs/tools.md").read_text(encoding="utf-8")
    assert page == reference_page(list(all_tools().values())), "run: make manual"


def test_help_lists_every_page():
    assert sorted(PAGES) == sorted(page.stem for page in DOCS)


@pytest.mark.parametrize("page", [ROOT / "README.md", ROOT / "CHANGELOG.md", *DOCS], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_every_path_that_a_page_or_the_code_cites_exists():
    code = [file for package in ("algorithms", "app", "widgets") for file in (ROOT / package).rglob("*.py")]
    pattern = r"(?<![\w/])(?:algorithms|app|docs|resources|tests|widgets)/[\w/.-]*\w"
    cited = {
        path for file in (ROOT / "README.md", *DOCS, *code) for path in re.findall(pattern, file.read_text("utf-8"))
    }
    assert "docs/formats.md" in cited
    assert [path for path in cited if not (ROOT / path).exists()] == []


def test_the_accuracy_check_fails_on_a_changed_figure_a_missed_target_or_a_table_that_nothing_measures():
    page = "Text\n\n| Scene | RMSE |\n|---|---|\n| Samson | 0.081 |\n"

    def measured(rmse, target="0.1"):
        return [[["Scene", "RMSE", "Target"], ["Samson", rmse, target]]]

    assert faults(page, measured("0.083"), True) == []
    assert all(
        faults(page, tables, True) for tables in (measured("0.095"), measured("0.081", verdict("0.05", False)), [])
    )
    assert rewritten(page, measured("0.095")) == page.replace("0.081", "0.095")
