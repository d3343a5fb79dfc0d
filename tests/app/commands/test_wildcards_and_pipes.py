import json
import os
import subprocess
import sys
from importlib import metadata

import pytest

from tests.support.real_data import ROOT
from tests.support.scenes import mixed_cube, write_envi

PROGRAM = [sys.executable, "-c", "from app.cli import main; raise SystemExit(main())"]


def test_every_command_expands_wildcards_in_a_folder_with_brackets(endmix, tmp_path):
    (site := tmp_path / "site [2024]").mkdir()
    for name in ("a1", "a2", "b10"):
        write_envi(site, mixed_cube()[0], name=name)
    endmix("run", "vca", site / "a?.hdr", "--out", site / "out", "--set=count=3")
    assert sorted(path.name for path in (site / "out").glob("[!.]*")) == ["a1", "a2", "summary.csv"]
    assert json.loads(endmix("info", site / "b*.hdr", "--json"))["bands"] == 40
    assert [each["answer"]["rows"] for each in json.loads(endmix("info", site / "[ab]1*.hdr", "--json"))] == [24, 24]
    assert len(json.loads(endmix("compare", site / "out/a?", "--json"))["summary"]) == 2
    endmix.run("unmix", site / "a1.hdr", tmp_path / "one", endmembers=site / "out/?1/endmembers.c*")
    spectra = site / "out/*/endmembers.csv"
    assert "matches 2 files" in endmix.refusal("match", spectra, "--library", spectra)
    assert "matches no file" in endmix.refusal("info", site / "c*.hdr")
    (tmp_path / "site 2").mkdir()
    write_envi(tmp_path / "site 2", mixed_cube()[0])
    assert "matches no file" in endmix.refusal("info", tmp_path / "site [2025]/*.hdr")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot hold such files")
def test_a_batch_makes_folders_that_windows_can_hold(endmix, tmp_path):
    files = [write_envi(tmp_path, mixed_cube()[0], name=name) for name in ("nul", "res:1")]
    endmix("run", "pca", *files, "--out", tmp_path / "out")
    assert sorted(path.name for path in (tmp_path / "out").glob("[!.]*")) == ["_nul", "res-1", "summary.csv"]


def test_piped_output_is_utf8_whatever_the_code_page(tmp_path):
    cube, environment = write_envi(tmp_path, mixed_cube()[0], name="鉱物"), os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert (
        "鉱物"
        in subprocess.run(
            [*PROGRAM, "info", cube, cube], cwd=ROOT, env=environment, capture_output=True
        ).stdout.decode()
    )


def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen([*PROGRAM, "tools"], cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_the_windowed_program_runs_with_no_console(tmp_path):
    """Windows gives such a program no streams."""
    (program,) = metadata.entry_points(group="gui_scripts", name="endmixw")
    script = f"import sys; sys.stdout = sys.stderr = None; import {program.module} as m; sys.exit(m.{program.attr}())"
    words = ["run", "pca", write_envi(tmp_path, mixed_cube()[0]), "--out", tmp_path / "out"]
    assert subprocess.run([sys.executable, "-c", script, *words], cwd=tmp_path).returncode == 0
    assert (tmp_path / "out/components.img").is_file()
