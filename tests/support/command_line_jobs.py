"""Three whole jobs from the command line, on simulated scenes, for any build: `python -m ... FOLDER COMMAND...`."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from app.formats.cubes.opening import open_scene
from tests.support.dates import cleared, relit, terrain, write_date
from tests.support.guide_scenes import altered_rock
from tests.support.pdf_text import pages_of


def do_jobs(folder, endmix):
    """`endmix` takes a command's words, and runs it in `folder`."""

    def run(tool, file, *words):
        endmix("run", tool, file, "--out", tool, *words)
        return json.loads((folder / tool / "report.json").read_text("utf-8"))

    before, after = (write_date(folder, *each).name for each in (("2020", terrain()[0]), ("2023", relit(cleared()))))
    found = run("spice", before, "--set", "names=suggested")
    run("sample", "spice/fractions.img", "--set", "count=60")
    with (folder / "sample/sample.csv").open(encoding="utf-8-sig") as table:
        answers = [f"{each['row']},{each['col']},{each['stratum']},{each['stratum']}" for each in csv.DictReader(table)]
    (folder / "answers.csv").write_text("\n".join(["row,col,stratum,class", *answers]), "utf-8")
    checked = run("areas", "spice/fractions.img", "--set", "sample=answers.csv", "--report")
    np.testing.assert_allclose(sum(checked["hectares"]), found["mapped_hectares"], rtol=0.02)
    place = open_scene(str(folder / before)).georeference.longitude_latitude
    ring = [place(*corner) for corner in ((0, 0), (30, 0), (30, 30), (0, 30), (0, 0))]
    district = {
        "type": "Feature",
        "properties": {"name": "Süd"},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    (folder / "districts.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [district]}))
    run("districts", "spice/fractions.img", "--set=districts=districts.geojson", "--set=sample=answers.csv", "--report")
    assert "Süd" in " ".join(pages_of(folder / "districts/report.pdf"))

    minerals = run("minerals", altered_rock(folder).name, "--report")
    assert minerals["classes"][0] in pages_of(folder / "minerals/report.pdf")[1]

    change = run("change", before, "--set", f"after={after}", "--report")
    assert 6 < change["changed_area"] < 12, "a clearing of 9 ha was simulated"
    assert " ha" in pages_of(folder / "change/report.pdf")[0]


if __name__ == "__main__":
    (work := Path(sys.argv[1]).resolve()).mkdir()
    do_jobs(work, lambda *words: subprocess.run([*sys.argv[2:], *words], cwd=work, check=True))
    print("The three jobs are done.")
