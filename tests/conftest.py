import gc
import json
import os

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Not the rules of whoever runs the tests.
os.environ["ENDMIX_RULES"] = os.devnull

gc.set_threshold(100_000)  # as the command does

pytest_plugins = ["tests.support.shared_fits", "tests.support.window_fixtures"]


class CommandLine:
    """Runs `endmix` in this process."""

    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, *words, status=0):
        from app.cli import main

        returned = main([str(word) for word in words])
        printed = self._capsys.readouterr()
        assert returned == status, printed.err
        return printed.out

    def info(self, *words):
        return json.loads(self("info", *words, "--json"))

    def run(self, tool, file, out, *words, **settings):
        self("run", tool, file, "--out", out, *words, *(f"--set={name}={value}" for name, value in settings.items()))
        return json.loads((out / "report.json").read_text())

    def refusal(self, *words):
        from app.cli import main

        assert main([str(word) for word in words]) == 2
        message = self._capsys.readouterr().err.rpartition("\r")[2]
        assert "Traceback" not in message
        return message


@pytest.fixture
def endmix(capsys):
    return CommandLine(capsys)
