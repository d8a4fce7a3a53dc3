"""How far a study has come and how long it has left, on standard error."""

import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from datetime import timedelta
from statistics import fmean

from kneedeap.study.records import Failure, Job, Run
from kneedeap.text import printable

LOG_INTERVAL_S = 10  # between lines, when standard error is not a terminal


class Progress:
    def __init__(self, jobs: Iterable[Job], shown: bool, clock: Callable[[], float] = time.monotonic) -> None:
        self._left = Counter(_kind(job) for job in jobs)
        self.total = self._left.total()
        self.saved = self.failed = 0
        self._shown, self._live = shown, shown and sys.stderr.isatty()
        self._durations: dict[tuple[str, str], list[float]] = defaultdict(list)
        self._clock = clock
        self._started, self._logged = clock(), -float("inf")
        self._work_done = 0.0
        self._line_width = 0

    def skip(self, job: Job, run: Run) -> None:
        """Count a run that an earlier command saved."""
        self._left[_kind(job)] -= 1
        self._durations[_kind(job)].append(run.wall_seconds)
        self.saved += 1
        self._started = self._clock()

    def advance(self, job: Job, outcome: Run | Failure) -> None:
        self._left[_kind(job)] -= 1
        if isinstance(outcome, Failure):
            self.failed += 1
            self.notify(f"failed: {job}: {outcome.message}")
        else:
            self.saved += 1
            self._durations[_kind(job)].append(outcome.wall_seconds)
            self._work_done += outcome.wall_seconds
        if self._live:
            self._overwrite(self._line())
        elif self._clock() - self._logged >= LOG_INTERVAL_S or not self._left.total():
            self._logged = self._clock()
            self.notify(self._line())

    def notify(self, message: str) -> None:
        if self._shown:
            self.clear()
            print(printable(message, keep="\n"), file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._line_width:
            self._overwrite("")

    def seconds_left(self) -> float | None:
        """Each run to come is taken to last as long as others of its mission and algorithm, at the pace so far."""
        if not self._work_done:
            return None
        means = {kind: fmean(durations) for kind, durations in self._durations.items()}
        usual = fmean(means.values())
        work_left = sum(count * means.get(kind, usual) for kind, count in self._left.items())
        return work_left * (self._clock() - self._started) / self._work_done

    def _line(self) -> str:
        parts = [f"{self.saved}/{self.total} runs"]
        if self.failed:
            parts.append(f"{self.failed} failed")
        parts.append(f"{timedelta(seconds=round(self._clock() - self._started))} elapsed")
        if self._left.total() and (left := self.seconds_left()) is not None:
            parts.append(f"about {timedelta(seconds=round(left))} left")
        return ", ".join(parts)

    def _overwrite(self, line: str) -> None:
        print(f"\r{line:<{self._line_width}}\r{line}", end="", file=sys.stderr, flush=True)
        self._line_width = len(line)


def _kind(job: Job) -> tuple[str, str]:
    return job.subject.name, job.algorithm
