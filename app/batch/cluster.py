"""Sends a batch's jobs to a dask.distributed cluster. Only names travel: the workers read and write shared storage."""

import logging
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial
from queue import SimpleQueue
from typing import Any

from algorithms.errors import InputError
from app import __version__
from app.batch.jobs import Job, attempt
from app.batch.outcome import FileNews, Outcome
from app.engine.work import Progress, Update, Work, complete
from app.formats.pointers import Allowance, allowances, allowing
from app.model.ids_and_names import new_id

SECONDS_TO_CONNECT = 10
SECONDS_BETWEEN_LOOKS = 0.1
SECONDS_BETWEEN_REPORTS = 1.0
SECONDS_TO_FETCH, MOST_FETCHES = 3, 20
SECONDS_FOR_A_FIRST_WORKER, SECONDS_FOR_ANOTHER = 600, 30
MOST_DEATHS = 2
RERUN = "A rerun goes on from the files that were finished."
KILLS_WORKERS = "Several workers died on this file. They may have too little memory."


class _Dispatch:
    """Gives each file to one free worker. dask would queue it behind others, and blame them all for a death."""

    def __init__(self, client: Any, jobs: Sequence[Job], topic: str) -> None:
        self._client, self._jobs, self._topic = client, jobs, topic
        self.queue = list(range(len(jobs)))
        self.running: dict[int, tuple[Any, str]] = {}
        """Each file's future, and its worker's address."""
        self.deaths, self._failed_fetches = Counter[int](), Counter[int]()

    def collect(self, workers: Mapping[str, int]) -> Iterator[tuple[int, Outcome]]:
        for at, (future, worker) in list(self.running.items()):
            if worker not in workers or self._failed_fetches[at] >= MOST_FETCHES:
                del self.running[at], self._failed_fetches[at]
                future.cancel()
                self.deaths[at] += 1
                if self.deaths[at] < MOST_DEATHS:
                    self.queue.append(at)
                else:
                    yield at, Outcome("failed", problem=KILLS_WORKERS)
            elif future.done():
                if (outcome := _fetched(future)) is None:
                    self._failed_fetches[at] += 1
                    continue
                del self.running[at]
                # Its first worker finished it, and died before it could say so.
                yield (
                    at,
                    replace(outcome, status="done") if self.deaths[at] and outcome.status == "skipped" else outcome,
                )

    def fill(self, workers: Mapping[str, int]) -> None:
        """A file that a worker died on goes last, when it can cost the others nothing, and runs alone."""
        busy = Counter(worker for _, worker in self.running.values())
        for worker in sorted(workers, key=busy.__getitem__):
            while self.queue and busy[worker] < workers[worker]:
                if self.deaths[self.queue[0]] and (busy[worker] or not all(map(self.deaths.get, self.running))):
                    break
                at = self.queue.pop(0)
                work = partial(_work, self._jobs[at], at, self._topic, __version__, allowances())
                key = f"{self._topic}-{at}-{self.deaths[at]}"
                self.running[at] = self._client.submit(work, key=key, workers=[worker]), worker
                busy[worker] += workers[worker] if self.deaths[at] else 1

    def given_up(self, problem: str) -> Iterator[tuple[int, Outcome]]:
        for at in sorted((*self.running, *self.queue)):
            own = "A worker died on this file, perhaps for want of memory. " * bool(self.deaths[at])
            yield at, Outcome("failed", problem=f"{own}{problem} {RERUN}")


def on_cluster(jobs: Sequence[Job], address: str) -> Work[list[Outcome]]:
    """Closing this withdraws the files not yet begun."""
    yield Progress(f"Connecting to {address}")
    with _connect(address) as client:
        topic, reports = f"endmix-{new_id()}", SimpleQueue[Any]()
        client.subscribe_topic(topic, lambda event: reports.put(event[1]))
        dispatch, outcomes = _Dispatch(client, jobs, topic), dict[int, Outcome]()
        deadline, lack = time.monotonic() + SECONDS_FOR_A_FIRST_WORKER, f"No worker has joined {address}."
        while len(outcomes) < len(jobs):
            while not reports.empty():
                at, stage, done = reports.get()
                if at in dispatch.running:
                    yield FileNews(stage, done, at)
            if (workers := _workers(client)) is None:
                ended = list(dispatch.given_up("The scheduler was lost."))
            else:
                ended = list(dispatch.collect(workers))
                dispatch.fill(workers)
                if workers:
                    deadline, lack = time.monotonic() + SECONDS_FOR_ANOTHER, "The cluster has no workers left."
                elif time.monotonic() > deadline:
                    ended += dispatch.given_up(lack)
            for at, outcome in ended:
                outcomes[at] = outcome
                yield FileNews("", 1, at, outcome)
            waiting = f"{lack} Waiting {max(deadline - time.monotonic(), 0):.0f} s more for one"
            yield Progress("On the cluster" if workers else waiting, len(outcomes) / len(jobs))
            time.sleep(SECONDS_BETWEEN_LOOKS)
    return [outcomes[at] for at in range(len(jobs))]


def _workers(client: Any) -> dict[str, int] | None:
    """Each one's threads, by its address. None if the scheduler does not answer."""
    try:
        return dict(client.nthreads(callback_timeout=3 * SECONDS_TO_CONNECT))
    except (OSError, CancelledError, RuntimeError, AttributeError):  # a client that has closed has no scheduler
        return None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "This copy of Endmix cannot use a cluster, since it lacks dask. Run the files on this computer.",
            hint="Or install Endmix with its extra: endmix[cluster].",
        ) from None
    # Its tracebacks would bury the messages below, which say the same.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"No scheduler answers at {address} ({error}). An address is like tcp://HOST:8786.") from None


def _fetched(future: Any) -> Outcome | None:
    """A future is done once its result is on a worker, which may die before it hands that over."""
    from distributed import KilledWorker

    try:
        return future.result(SECONDS_TO_FETCH)
    except KilledWorker:
        return Outcome("failed", problem=KILLS_WORKERS)
    except TimeoutError:
        return None
    except CancelledError:
        return Outcome("failed", problem=f"The scheduler was lost. {RERUN}")
    except Exception as error:
        advice = "Check that it is running, and that the scheduler and every worker have Endmix installed."
        return Outcome("failed", problem=f"The cluster did not finish this file ({error!r}). {advice}")


def _work(job: Job, at: int, topic: str, version: str, allowed: Sequence[Allowance]) -> Outcome:
    from distributed import get_worker

    if version != __version__:
        return Outcome("failed", problem=f"The worker has Endmix {__version__}, and the batch came from {version}.")
    worker, next_report = get_worker(), 0.0

    def report(update: Update) -> None:
        nonlocal next_report
        if time.monotonic() >= next_report:
            next_report, news = time.monotonic() + SECONDS_BETWEEN_REPORTS, FileNews.of(at, update)
            worker.log_event(topic, (at, news.stage, news.done))

    with allowing(allowed):
        return complete(attempt(job), report)
