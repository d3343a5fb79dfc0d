import gc
import json
import os
import sys
import uuid
from importlib import import_module
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Not the rules of whoever runs the tests.
os.environ["ENDMIX_RULES"] = os.devnull

gc.set_threshold(100_000)  # as the command does

pytest_plugins = ["tests.support.shared_fits", "tests.support.window_fixtures"]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    seen = set()
    for item in (each for each in items if each.get_closest_marker("first_is_enough")):
        if item.function in seen:
            item.add_marker("long")
        seen.add(item.function)


@pytest.fixture(autouse=True, scope="session")
def own_cores(worker_id):
    """Keeps pytest's workers apart, since their threads otherwise lose time to each other's."""
    import_module("algorithms.parallel")  # its pool is sized first, so that tests still run on several threads
    if worker_id != "master" and hasattr(os, "sched_setaffinity"):
        cores, workers = sorted(os.sched_getaffinity(0)), int(os.environ["PYTEST_XDIST_WORKER_COUNT"])
        os.sched_setaffinity(0, cores[int(worker_id[2:]) :: workers] or cores)


@pytest.fixture(autouse=True)
def private_record(tmp_path_factory, monkeypatch):
    """Gives each test an empty record, in place of that of whoever runs the tests."""
    monkeypatch.setenv("ENDMIX_RECORD", str(tmp_path_factory.getbasetemp() / f"record-{uuid.uuid4().hex}"))


@pytest.fixture(autouse=sys.platform == "win32")
def skipped_without_links(monkeypatch):
    """Wine says that it made a link, and makes none."""
    make = Path.symlink_to

    def make_or_skip(link, *arguments, **options):
        make(link, *arguments, **options)
        # pytest itself links to each test's folder, under a name that ends so.
        if not (link.is_symlink() or link.name.endswith("current")):
            pytest.skip("links cannot be made here")

    monkeypatch.setattr(Path, "symlink_to", make_or_skip)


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
