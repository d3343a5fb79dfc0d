"""A notice's level reaches every file, and comes back."""

import json
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from app.formats.projects.reader import open_project
from app.formats.projects.writer import save_project
from app.model.notice import doubt, note
from app.model.project import Project
from tests.support.batches import SPECTRA, summary, write_scenes
from tests.support.projects import rewritten

OFF_SCALE = "The spectra are not on the scene's scale"


def unmixing(folder, scale):
    """The words that unmix one file into `out`, with spectra that are `scale` times too bright."""
    (cube,), _ = write_scenes(folder, 1)
    np.savetxt(folder / "e.csv", np.c_[1:41, scale * SPECTRA.T], delimiter=",", header="band,a,b,c", comments="")
    return "run", "unmix", cube, "--out", folder / "out", "--crop=1-20,0-20", f"--set=endmembers={folder / 'e.csv'}"


@pytest.mark.parametrize(("scale", "doubts"), [(1, 0), (100, 1)])
def test_the_report_repeats_its_doubts_beside_its_notices(endmix, tmp_path, scale, doubts):
    endmix(*unmixing(tmp_path, scale))
    report = json.loads((tmp_path / "out/report.json").read_text())
    assert report["notices"][0].startswith("Set by the analyst")
    assert report["doubts"] == [text for text in report["notices"] if text.startswith(OFF_SCALE)]
    assert len(report["doubts"]) == doubts


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_a_doubt_is_on_the_first_page_of_the_pdf(endmix, tmp_path):
    endmix(*unmixing(tmp_path, 100), "--report")
    first, *others = subprocess.check_output(["pdftotext", tmp_path / "out/report.pdf", "-"], text=True).split("\f")
    assert f"Doubt: {OFF_SCALE}" in first
    assert "Set by the analyst" in "".join(others)


def test_a_project_keeps_each_level_whatever_the_words(saved):
    project, _ = open_project(str(saved.with_name("methods.endmix")))
    notices = (note(f"{OFF_SCALE}."), doubt("Something new."), note("Plain."))
    made, result = (
        replace(project.scenes[1], notices=notices, as_read=None),
        replace(project.results[-1], notices=notices),
    )
    save_project(saved, Project((made,), (result,)), {})
    again, _ = open_project(str(saved))
    assert again.scenes[0].notices == again.results[0].notices == notices
    stored = []
    rewritten(saved, lambda document, _: stored.extend(document["results"]))
    assert (stored[0]["notices"], stored[0]["doubts"]) == ([each.text for each in notices], ["Something new."])


def test_a_project_that_marks_no_doubts_has_them_recognised(saved):
    texts = [
        "Left out for being dead or noisy: band 3.",
        f"{OFF_SCALE}: their values are near 49.3, and the scene's 0.4.",
    ]
    rewritten(saved, lambda document, _: document["results"][0].update(notices=texts))
    assert open_project(str(saved))[0].results[0].notices == (note(texts[0]), doubt(texts[1]))


@pytest.mark.parametrize("marked", [True, False])
def test_a_skipped_file_of_a_batch_keeps_its_doubt(endmix, tmp_path, marked):
    words, path = (*unmixing(tmp_path, 100), "--batch"), tmp_path / "out/scene00/.receipt.json"
    endmix(*words)
    receipt = json.loads(path.read_text())
    assert all(isinstance(text, str) for text in receipt["outcome"]["notices"])
    if not marked:
        del receipt["outcome"]["doubts"]
        path.write_text(json.dumps(receipt))
    assert "fractions" not in endmix(*words)
    assert summary(tmp_path / "out")[0]["problem"].startswith(OFF_SCALE)
