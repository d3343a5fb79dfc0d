import os
import subprocess
import sys

import pytest

from tests.support.real_data import ROOT


@pytest.mark.long
def test_with_no_display_the_analysis_runs_without_qt(tmp_path):
    if sys.platform != "linux":
        pytest.skip("other systems always have a display")
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in screens}
    command = [sys.executable, "-X", "importtime", ROOT / "main.py"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
    assert "There is no display" in done.stderr
    assert "PySide6" not in done.stderr
    assert sorted(done.stdout.split()) == sorted(f"endmix-demo/{path.name}" for path in tmp_path.glob("*/*"))
    assert "endmix-demo/sheet.png" in done.stdout
