"""The angle that maximises HDist, read off the run's archive."""

from dataclasses import dataclass

from kneedeap.knees.archive import PointArchive
from kneedeap.knees.best_angle import best_angle
from kneedeap.knees.cones import PARETO_ANGLE, Cone
from kneedeap.knees.scaling import Bounds, Floats, own_range
from kneedeap.tools.strategy import AngleStrategy


@dataclass
class _Progress:
    archive: PointArchive
    steps: int = 0
    target: float = PARETO_ANGLE
    bounds: Bounds | None = None


class AdaptiveAngle(AngleStrategy):
    """The angle that maximises HDist on the non-dominated solutions met so far."""

    __slots__ = ("_archive_size",)

    def __init__(self, archive_size: int = 1000) -> None:
        self._archive_size = archive_size
        super().__init__()

    def _new_state(self) -> _Progress:
        return _Progress(PointArchive(self._archive_size))

    def _choose(self, points: Floats, given: Bounds | None, run_wide: Bounds, elites: int) -> Cone:
        state: _Progress = self._state
        state.archive.update(points)
        if state.steps % 5 == 0 or state.bounds is None:
            front = state.archive.points
            state.bounds = given or own_range(front).or_else(run_wide)
            state.target = best_angle(state.bounds.normalise(front))
        state.steps += 1
        return Cone(self.angle + max(-3.0, min(3.0, state.target - self.angle)), state.bounds)
