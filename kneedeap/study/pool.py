"""Worker processes, lent to threads one run at a time.

A run always has a process to itself, on a cluster too. That keeps the global `random` and the CPU clock its own,
fixes the numerical libraries at one thread before they load, and confines a crash to the run that met it.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from typing import IO, cast

from kneedeap.study.records import Failure, Job, Run

ATTEMPTS = 3  # for a run whose process dies; an exception would only repeat itself, so it gets one

_ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"], "1"
)

Outcomes = Generator[tuple[Job, Run | Failure], None, None]


class _Worker:
    """A fresh interpreter rather than `multiprocessing`, which would import the user's script again and which
    Dask's daemon processes may not use."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "kneedeap.study.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,  # Ctrl-C is for the study, which then ends its workers
        )
        self._requests, self._answers = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)

    def ask(self, function: str, job: Job) -> Run | Failure | None:
        """The outcome, or None if the process died."""
        try:
            pickle.dump((function, job), self._requests)
            self._requests.flush()
            return pickle.load(self._answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None

    def end(self) -> int:
        self.process.kill()
        for stream in (self._requests, self._answers):
            with suppress(OSError):
                stream.close()
        return self.process.wait()


class WorkerPool:
    """Safe to call from many threads. It holds as many processes as there have been callers at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._closed = False

    def run(self, function: str, job: Job) -> Run | Failure:
        """Call `function`, named as "module:name", on `job` in a worker process."""
        for _ in range(ATTEMPTS):
            with self._lock:
                if self._closed:
                    return Failure("the study was stopped")
                try:
                    worker = self._idle.pop() if self._idle else _Worker()
                except OSError as error:
                    return Failure(f"no worker process could be started ({error.strerror})")
                self._busy.add(worker)
            outcome = worker.ask(function, job)
            with self._lock:
                self._busy.remove(worker)
                if outcome is not None and not self._closed:
                    self._idle.append(worker)
                    return outcome
            code = worker.end()
        return Failure(f"its worker process died {ATTEMPTS} times, the last with exit code {code}. Is memory short?")

    def end_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().end()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.process.kill()
        self.end_idle()


def run_locally(function: str, jobs: Sequence[Job], workers: int) -> Outcomes:
    """Each job with its outcome, as it ends. Closing the generator ends the workers."""
    pool, threads = WorkerPool(), ThreadPoolExecutor(workers)
    try:
        futures = {threads.submit(pool.run, function, job): job for job in jobs}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        pool.close()
        threads.shutdown(cancel_futures=True)
