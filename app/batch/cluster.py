"""Sends a batch's jobs to a dask.distributed cluster. Only names travel: the workers read and write shared storage."""

import logging
import time
from collections.abc import Sequence
from concurrent.futures import CancelledError
from functools import partial
from queue import SimpleQueue
from typing import Any

from algorithms.errors import InputError
from app import __version__
from app.batch.jobs import Job, attempt
from app.batch.outcome import FileNews, Outcome
from app.engine.work import Progress, Update, Work, complete
from app.model.ids_and_names import new_id

SECONDS_TO_CONNECT = 10
SECONDS_BETWEEN_LOOKS = 0.1
SECONDS_BETWEEN_REPORTS = 1.0


def on_cluster(jobs: Sequence[Job], address: str) -> Work[list[Outcome]]:
    """The scheduler gives a lost worker's file to another. Closing this withdraws the files not yet begun."""
    yield Progress(f"Connecting to {address}")
    with _connect(address) as client:
        topic, reports = f"endmix-{new_id()}", SimpleQueue[Any]()
        client.subscribe_topic(topic, lambda event: reports.put(event[1]))
        waiting = {
            at: client.submit(partial(_work, job, at, topic, __version__), key=f"{topic}-{at}")
            for at, job in enumerate(jobs)
        }
        outcomes: dict[int, Outcome] = {}
        begun = False
        while waiting:
            time.sleep(SECONDS_BETWEEN_LOOKS)
            while not reports.empty():
                at, stage, done = reports.get()
                begun = True
                if at in waiting:
                    yield FileNews(stage, done, at)
            for at in [at for at, future in waiting.items() if future.done()]:
                outcomes[at] = _outcome(waiting.pop(at))
                yield FileNews("", 1, at, outcomes[at])
            yield Progress("On the cluster" if begun else "Waiting for a worker", len(outcomes) / len(jobs))
    return [outcomes[at] for at in range(len(jobs))]


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs dask. Install Endmix with its extra: endmix[cluster].") from None
    # Its tracebacks would bury the messages below, which say the same.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"No scheduler answers at {address} ({error}). An address is like tcp://HOST:8786.") from None


def _outcome(future: Any) -> Outcome:
    from distributed import KilledWorker

    try:
        return future.result(SECONDS_TO_CONNECT)
    except KilledWorker:
        return Outcome("failed", problem="Several workers died on this file. They may have too little memory.")
    except CancelledError:
        return Outcome("failed", problem="The scheduler was lost. A rerun goes on from the files that were finished.")
    except Exception as error:
        advice = "Check that it is running, and that the scheduler and every worker have Endmix installed."
        return Outcome("failed", problem=f"The cluster did not finish this file ({error!r}). {advice}")


def _work(job: Job, at: int, topic: str, version: str) -> Outcome:
    from distributed import get_worker

    if version != __version__:
        return Outcome("failed", problem=f"The worker has Endmix {__version__}, and the batch came from {version}.")
    worker, next_report = get_worker(), 0.0

    def report(update: Update) -> None:
        nonlocal next_report
        if time.monotonic() >= next_report:
            next_report, news = time.monotonic() + SECONDS_BETWEEN_REPORTS, FileNews.of(at, update)
            worker.log_event(topic, (at, news.stage, news.done))

    return complete(attempt(job), report)
