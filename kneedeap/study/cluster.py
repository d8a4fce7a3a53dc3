"""Runs on a dask.distributed cluster. Jobs and results travel over its connections, so no disk is shared."""

import asyncio
import logging
import queue
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from kneedeap.errors import InputError
from kneedeap.study.pool import Outcomes, WorkerPool
from kneedeap.study.records import Failure, Job, Run

CONNECT_TIMEOUT_S = 15
_CENSUS_INTERVAL_S = 1

_pool = WorkerPool()  # in use on each Dask worker, whose threads share it


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "scheduler: a cluster needs dask.distributed. Install it with: pip install 'kneedeap[cluster]'"
        ) from error
    try:
        _greet(address)
        client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except Exception as error:  # another kind of server's reply can fail Dask's parser in any way
        reason = f"waited {CONNECT_TIMEOUT_S} s" if isinstance(error, TimeoutError) else error
        raise InputError(
            f"scheduler: no Dask scheduler answers at {address!r} ({reason}). "
            "Give the address that `dask scheduler` printed, such as tcp://HOST:8786."
        ) from error
    log = logging.getLogger("distributed.client")
    log.addFilter(_is_not_traceback)
    try:
        yield client
    finally:
        with suppress(Exception):  # the cluster may be gone, and idle processes do no harm
            if client.status == "running":
                client.run(_end_idle_processes, on_error="ignore", callback_timeout=5)
        with suppress(OSError):
            client.close(timeout=5)
        log.removeFilter(_is_not_traceback)


def _greet(address: str) -> None:
    """Dask's own timeout leaves out the handshake, so a port that accepts and stays silent would hang the client."""
    from distributed.comm import connect
    from distributed.security import Security

    async def shake_hands() -> None:
        greeting = connect(address, timeout=2 * CONNECT_TIMEOUT_S, **Security().get_connection_args("client"))
        channel = await asyncio.wait_for(greeting, CONNECT_TIMEOUT_S)
        await channel.close()

    thread = ThreadPoolExecutor(1)  # this one may have an event loop already, as in a notebook
    try:
        thread.submit(asyncio.run, shake_hands()).result()
    finally:
        thread.shutdown(wait=False)


def run_on_cluster(
    client: Any, function: str, jobs: Sequence[Job], limit: int | None, notify: Callable[[str], None]
) -> Outcomes:
    """Each job with its outcome, as it ends, with at most `limit` under way. Dask reruns those of a lost worker."""
    waiting = deque(jobs)
    under_way: dict[Any, Job] = {}
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threads, next_census = None, 0.0
    try:
        while waiting or under_way:
            if time.monotonic() >= next_census:
                before, threads = threads, _count_threads(client)
                next_census = time.monotonic() + _CENSUS_INTERVAL_S
                if threads == 0 and before != 0:
                    notify("The cluster has no workers. Waiting for one to join.")
            # Handing out a few at a time keeps the scheduler small, and follows a cluster that grows.
            while waiting and len(under_way) < (limit or 2 * (threads or 0) + 1):
                job = waiting.popleft()
                future = client.submit(_run_here, function, job, pure=False)
                under_way[future] = job
                future.add_done_callback(ended.put)
            with suppress(queue.Empty):
                future = ended.get(timeout=_CENSUS_INTERVAL_S)
                outcome = _outcome(future)
                yield under_way.pop(future), outcome
                future.release()
    except (OSError, CancelledError) as error:
        raise InputError(
            "scheduler: the connection was lost. The finished runs are saved; the same command resumes the study."
        ) from error


def _count_threads(client: Any) -> int:
    if client.status != "running":
        raise ConnectionError
    return sum(client.nthreads().values())


def _outcome(future: Any) -> Run | Failure:
    if error := future.exception():
        return Failure(f"{type(error).__name__}: {error}")
    return future.result()


def _run_here(function: str, job: Job) -> Run | Failure:
    return _pool.run(function, job)


def _end_idle_processes() -> None:
    _pool.end_idle()


def _is_not_traceback(record: logging.LogRecord) -> bool:
    """Dask logs a lost scheduler with tracebacks. The study reports it in a sentence."""
    return record.exc_info is None
