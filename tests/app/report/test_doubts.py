import json
import shutil
import subprocess

import pytest

from tests.support.batches import OFF_SCALE, unmixing_words


@pytest.mark.parametrize(("scale", "doubts"), [(1, 0), (100, 0), (7, 1)])
def test_the_report_repeats_its_doubts_beside_its_notices(endmix, tmp_path, scale, doubts):
    endmix(*unmixing_words(tmp_path, scale))
    report = json.loads((tmp_path / "out/report.json").read_text())
    assert report["notices"][0].startswith("These were set by hand")
    assert report["doubts"] == [text for text in report["notices"] if text.startswith(OFF_SCALE)]
    assert len(report["doubts"]) == doubts


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_a_doubt_is_on_the_first_page_of_the_pdf(endmix, tmp_path):
    endmix(*unmixing_words(tmp_path, 7), "--report")
    first, *others = subprocess.check_output(["pdftotext", tmp_path / "out/report.pdf", "-"], text=True).split("\f")
    assert f"Doubt: {OFF_SCALE}" in first
    assert "These were set by hand" in "".join(others)
