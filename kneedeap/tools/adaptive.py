"""The angle that maximises HDist, read off the run's archive."""

from dataclasses import dataclass
from numbers import Integral

from kneedeap.knees.archive import PointArchive
from kneedeap.knees.best_angle import best_angle
from kneedeap.knees.cones import PARETO_ANGLE, Cone
from kneedeap.knees.scaling import Bounds, Floats, own_range
from kneedeap.tools.strategy import AngleStrategy

_STALE_SHARE = 0.25  # a reading is renewed once this share of the archive is new,
_STALE_STEPS = 5  # or after this many generations if any of it is


@dataclass
class _Progress:
    archive: PointArchive
    target: float = PARETO_ANGLE
    unread: int = 0  # archive members that joined since the target was read
    age: int = 0  # generations since then
    quiet: int = 0  # generations in a row that added nothing to the archive


class AdaptiveAngle(AngleStrategy):
    """The angle that maximises HDist on the non-dominated solutions met so far, scaled by their own range.

    It starts at 90 and widens slowly, so that an early leader does not take over the population: by `stride` degrees
    a generation with two objectives, and by stride / (m - 1) with m, as each degree then prunes that much harder.
    The stride doubles with each generation in a row that finds nothing new. The angle narrows at once.
    The archive holds `archive_size` points, or as many as one selection has candidates if that is more.
    """

    __slots__ = ("_archive_size", "_stride")

    def __init__(self, archive_size: int = 1000, stride: float = 3.0) -> None:
        if not isinstance(archive_size, Integral) or archive_size < 10:
            raise ValueError(f"archive_size is {archive_size!r}. Give a whole number, 10 or more.")
        if not stride > 0:
            raise ValueError(f"stride is {stride!r}. Give a positive number of degrees.")
        self._archive_size: int = int(archive_size)
        self._stride: float = stride
        super().__init__()

    @property
    def exploring(self) -> bool:
        return self.angle < self._state.target

    def _new_state(self) -> _Progress:
        return _Progress(PointArchive(self._archive_size))

    def _choose(self, points: Floats, given: Bounds | None, run_wide: Bounds, elites: int) -> Cone:
        state: _Progress = self._state
        archive = state.archive
        archive.capacity = max(archive.capacity, len(points))
        joined = archive.update(points)
        state.unread, state.age, state.quiet = state.unread + joined, state.age + 1, 0 if joined else state.quiet + 1

        stale = state.unread > (0 if state.age >= _STALE_STEPS else _STALE_SHARE * len(archive.points))
        if stale or self.cone is None:
            bounds = given or own_range(archive.points).or_else(run_wide)
            state.target = best_angle(bounds.normalise(archive.points), archive.counts)
            state.unread = state.age = 0
        else:
            bounds = given or self.cone.bounds
        stride = self._stride / max(1, points.shape[1] - 1) * 2 ** min(state.quiet, 30)
        return Cone(min(state.target, self.angle + stride), bounds)
