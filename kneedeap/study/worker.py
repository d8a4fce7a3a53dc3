"""The program of a worker process: it answers pickled requests on standard input until that is closed."""

import os
import pickle
import pkgutil
import queue
import signal
import sys
import threading
import traceback
from typing import Any, BinaryIO

from kneedeap.study.records import Failure


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not end up among the answers
    requests: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
    source = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    threading.Thread(target=_listen, args=(source, requests), daemon=True).start()
    while True:
        function, job = requests.get()
        try:
            outcome = pkgutil.resolve_name(function)(job)
        except Exception as error:
            outcome = Failure(f"{type(error).__name__}: {error}", traceback.format_exc())
        try:
            pickle.dump(outcome, answers)
            answers.flush()
        except OSError:
            os._exit(0)


def _listen(source: BinaryIO, requests: "queue.SimpleQueue[tuple[str, Any]]") -> None:
    """Read in a thread of its own, so that a worker whose study was killed ends at once, even in mid-run."""
    try:
        while True:
            requests.put(pickle.load(source))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
