"""Keeping the non-dominated points of a stream."""

import moocore
import numpy as np

from kneedeap.knees.cones import Cone
from kneedeap.knees.crowding import first_occurrences
from kneedeap.knees.scaling import Floats, Indices, Mask, own_range

_MOST_PAIRS = 1 << 24
_RECENT = 400


def merge_front(front: Floats, newcomers: Floats) -> tuple[Mask, Indices]:
    """Which rows of a non-dominated `front` stay, and which finite `newcomers` join it. Twins do not join."""
    if len(front) == 0 or front.shape[1] <= 3 or len(front) * len(newcomers) > _MOST_PAIRS:
        pooled = np.vstack([front, newcomers]) if len(front) else newcomers
        kept = moocore.is_nondominated(pooled, keep_weakly=True)
        kept[kept] = first_occurrences(pooled[kept])
        return kept[: len(front)], np.flatnonzero(kept[len(front) :])
    joining = np.flatnonzero(moocore.is_nondominated(newcomers))
    columns = np.ascontiguousarray(front.T)
    # The latest members are the likeliest to beat a newcomer, and spare most of them the longer comparison.
    for members in (columns[:, -_RECENT:], columns[:, :-_RECENT]):
        joining = joining[~_covered(np.greater_equal, newcomers[joining], members).any(axis=1)]
    return ~_covered(np.less_equal, newcomers[joining], columns).any(axis=0), joining


def _covered(compare: np.ufunc, points: Floats, columns: Floats) -> Mask:
    """Whether `compare` holds in every objective, for each point against each member of a front."""
    holds = compare(points[:, :1], columns[0])
    for objective in range(1, len(columns)):
        holds &= compare(points[:, objective, None], columns[objective])
    return holds


class PointArchive:
    """At most `capacity` of the non-dominated points met so far."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.points: Floats = np.empty((0, 0))

    def update(self, newcomers: Floats) -> Floats:
        """Take in finite points, and return those that were an advance."""
        staying, joining = merge_front(self.points, newcomers)
        joined = newcomers[joining]
        if len(joined):
            self.points = np.vstack([self.points[staying], joined]) if len(self.points) else joined
            if len(self.points) > self.capacity:
                self.points = self.points[_thinned(self.points, self.capacity * 9 // 10)]
        return joined


def _thinned(points: Floats, count: int) -> Indices:
    """`count` rows: the ends of each objective, the sharpest knees, and an even sample of the others."""
    bounds = own_range(points)
    knees = np.arange(len(points))
    for angle in (100.0, 110.0, 120.0, 135.0, 150.0, 165.0, 180.0):
        if len(knees) > count // 4:
            knees = knees[Cone(angle, bounds).front(points[knees])]
    ends = np.concatenate([points.argmin(axis=0), points.argmax(axis=0)])
    kept = np.union1d(ends, knees[: count // 4])[:count]
    others = np.setdiff1d(np.arange(len(points)), kept)
    others = others[np.argsort(points[others, 0], kind="stable")]
    return np.union1d(kept, others[np.linspace(0, len(others) - 1, count - len(kept)).astype(np.intp)])
