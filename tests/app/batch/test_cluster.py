"""A cluster of real processes on loopback."""

import json
import socket
import subprocess
import sys
import threading
import time

import pytest

from app.batch import cluster
from tests.support.batches import write_scenes
from tests.support.real_data import ROOT


@pytest.fixture
def two_workers(tmp_path):
    """A scheduler's address, and the processes of its workers."""
    from distributed import Client

    def start(*words):
        command = [
            sys.executable,
            "-m",
            "dask",
            *words,
            "--host=127.0.0.1",
            "--no-dashboard",
            f"--scheduler-file={file}",
        ]
        command.append("--dashboard-address=127.0.0.1:0")
        return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    file = tmp_path / "scheduler.json"
    processes = [start("scheduler", "--port=0")]
    processes += [start("worker", "--no-nanny", "--nthreads=1", f"--local-directory={tmp_path}") for _ in range(2)]
    try:
        with Client(scheduler_file=file, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield json.loads(file.read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_what_this_computer_does(endmix, tmp_path, two_workers):
    (address, workers), files = two_workers, write_scenes(tmp_path, 20, corrupt=7)[0]
    words, here, there = (
        ("run", "spice", *files, "--set=starts=1", "--set=start_count=6"),
        tmp_path / "a",
        tmp_path / "b",
    )
    finished_at_the_kill = []

    def kill_in_mid_run():
        deadline = time.monotonic() + 100
        while len(list(there.glob("*/report.json"))) < 4 and time.monotonic() < deadline:
            time.sleep(0.01)
        workers[0].kill()
        finished_at_the_kill.append(len(list(there.glob("*/report.json"))))

    killer = threading.Thread(target=kill_in_mid_run)
    killer.start()
    assert "1 of 20 files failed: scene07" in endmix.refusal(*words, "--out", there, "--scheduler", address)
    killer.join()
    endmix(*words, "--out", here, status=2)
    assert 4 <= finished_at_the_kill[0] < 19
    assert len(list(there.glob("*/report.json"))) == 19
    names = sorted(path.relative_to(here) for path in here.rglob("*"))
    assert names == sorted(path.relative_to(there) for path in there.rglob("*"))
    # report.json, and so its receipt, differs in the seconds that it took.
    for name in (name for name in names if name.suffix and name.name not in ("report.json", ".receipt.json")):
        assert (here / name).read_bytes() == (there / name).read_bytes(), name


def test_a_scheduler_that_does_not_answer(endmix, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = "tcp://{}:{}".format(*silent.getsockname())
        assert "No scheduler" in endmix.refusal("run", "pca", "demo:terrain", "--out", tmp_path, "--scheduler", address)
