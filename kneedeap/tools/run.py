"""What the loop and the selection tell each other through `toolbox.select`, however the user has wrapped it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from kneedeap.knees.cones import Cone
from kneedeap.knees.scaling import Bounds, RunningBounds
from kneedeap.tools.strategy import AngleStrategy


@dataclass
class Run:
    # From the loop:
    elites: int
    range: RunningBounds = field(default_factory=RunningBounds)
    # From the selection; all stay None under an operator that is not ours:
    rule: float | AngleStrategy | None = None
    given_bounds: Bounds | None = None
    cone: Cone | None = None

    @contextmanager
    def selecting(self) -> Iterator[None]:
        token = current_run.set(self)
        try:
            yield
        finally:
            current_run.reset(token)


current_run: ContextVar[Run | None] = ContextVar("kneedeap_run", default=None)
