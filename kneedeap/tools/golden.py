"""The paper's self-adapting angle: a golden-section search, one probe a generation."""

import math
from dataclasses import dataclass

from kneedeap.knees.cones import PARETO_ANGLE, WIDEST_ANGLE, Cone
from kneedeap.knees.crowding import first_occurrences
from kneedeap.knees.indicators import quick_volume
from kneedeap.knees.scaling import Bounds, Floats
from kneedeap.tools.strategy import AngleStrategy

_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_LEAST_PROGRESS = 1e-5


@dataclass
class _Search:
    started: bool = False
    last_front: Floats | None = None
    low: float = PARETO_ANGLE
    high: float = WIDEST_ANGLE
    lower_score: float | None = None
    volumes: tuple[float, float] = (math.inf, -math.inf)
    sizes: tuple[float, float] = (math.inf, -math.inf)

    @property
    def probes(self) -> tuple[float, float]:
        reach = (self.high - self.low) / _GOLDEN_RATIO
        return self.high - reach, self.low + reach

    def score(self, volume: float, size: int) -> float:
        """HDist with each factor scaled by its range so far; one without a range decides nothing."""
        least, most = self.volumes = min(self.volumes[0], volume), max(self.volumes[1], volume)
        fewest, largest = self.sizes = min(self.sizes[0], size), max(self.sizes[1], size)
        kept = (volume - least) / (most - least) if most > least else 1.0
        return kept * ((largest - size) / (largest - fewest) if largest > fewest else 1.0)


class GoldenSectionAngle(AngleStrategy):
    """Algorithm 6 of the paper.

    The angle stays at 90 until the front has more than `elites` solutions or its hypervolume stops growing.
    Then two angles are tried in turn, a generation each, and the bracket closes in on the one with the higher
    HDist until it is `tolerance` degrees wide. `elites` defaults to the loop's, or to a tenth of those selected.
    """

    __slots__ = ("_elites", "_tolerance")

    def __init__(self, elites: int | None = None, tolerance: float = 0.5) -> None:
        if elites is not None and not elites >= 0:
            raise ValueError(f"elites is {elites!r}. Give 0 or more.")
        if not tolerance > 0:
            raise ValueError(f"tolerance is {tolerance!r}. Give a positive number of degrees.")
        self._elites, self._tolerance = elites, tolerance
        super().__init__()

    def _new_state(self) -> _Search:
        return _Search()

    def _choose(self, points: Floats, given: Bounds | None, run_wide: Bounds, elites: int) -> Cone:
        search: _Search = self._state
        bounds = given or run_wide
        if search.started and search.high - search.low <= self._tolerance:
            return Cone((search.low + search.high) / 2, bounds)
        lower, upper = search.probes
        cone = Cone(PARETO_ANGLE if not search.started else lower if search.lower_score is None else upper, bounds)
        front = points[cone.front(points)]
        front = front[first_occurrences(front)]
        volume = quick_volume(bounds.normalise(front))
        score = search.score(volume, len(front))

        if not search.started:
            before = -math.inf if search.last_front is None else quick_volume(bounds.normalise(search.last_front))
            crowded = len(front) > (elites if self._elites is None else self._elites)
            search.started = crowded or volume - before < _LEAST_PROGRESS
            search.last_front = front
        elif search.lower_score is None:
            search.lower_score = score
        else:
            if search.lower_score > score:
                search.high = upper
            else:
                search.low = lower
            search.lower_score = None
        return cone
