import pytest

from tests.support.command_line_jobs import do_jobs


@pytest.mark.long
def test_districts_minerals_and_change_each_end_in_a_report(endmix, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    do_jobs(tmp_path, endmix)
    assert {each.parent.name for each in tmp_path.glob("*/report.pdf")} == {"areas", "districts", "minerals", "change"}
