"""A hall of fame for knees."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kneedeap.knees.archive import merge_front
from kneedeap.knees.cones import DEFAULT_ANGLE, Cone, best_first, front_knee_angles
from kneedeap.knees.scaling import Floats, given_bounds, own_range
from kneedeap.tools.fitness import Individual, Scores, read_scores
from kneedeap.tools.strategy import Angle, AngleStrategy, resolve_angle


class KneeFront:
    """The cone front of all feasible solutions met, best knee first, with one individual per fitness.

    It keeps a copy of every non-dominated individual and applies the cone when it is read, so an early angle
    loses nothing. Without `angle` it follows `eaKneeMuPlusLambda`'s angle and bounds; in any other loop give it
    the selection's `angle` (degrees or the strategy), or it uses 135. `KneeFront(angle=90)` is a Pareto archive.
    """

    def __init__(self, angle: Angle | None = None, bounds: ArrayLike | None = None) -> None:
        self._rule = None if angle is None else resolve_angle(angle)
        self._bounds = bounds
        self.clear()

    def clear(self) -> None:
        self._members: list[Individual] = []
        self._points: Floats = np.empty((0, 0))
        self._signs: Floats = np.empty(0)
        self._run_cone: Cone | None = None
        self._view: tuple[tuple[float, ...], list[Individual]] | None = None

    def update(self, population: Iterable[Individual]) -> None:
        """Take in evaluated individuals."""
        candidates = list(population)
        if candidates:
            self.admit(candidates, read_scores(candidates))

    def admit(self, candidates: list[Individual], scores: Scores) -> None:
        """`update`, for a caller that has read the candidates' scores already."""
        if self._members and scores.signs.tolist() != self._signs.tolist():
            raise ValueError("This KneeFront holds solutions of another problem. Make a new one, or clear() it.")
        if self._bounds is not None:
            given_bounds(self._bounds, len(scores.signs))
        staying, joining = merge_front(self._points, scores.points[scores.usable])
        if len(joining):
            rows = scores.usable[joining]
            self._points = (
                np.vstack([self._points[staying], scores.points[rows]]) if self._members else scores.points[rows]
            )
            self._members = [*compress(self._members, staying.tolist()), *(deepcopy(candidates[row]) for row in rows)]
            self._signs, self._view = scores.signs, None

    def follow(self, cone: Cone | None) -> None:
        """Take the loop's latest angle and bounds."""
        self._run_cone = cone or self._run_cone

    @property
    def angle(self) -> float:
        """The angle at which the front is read."""
        if isinstance(self._rule, AngleStrategy):
            return self._rule.angle
        return self._rule or (self._run_cone.angle if self._run_cone else DEFAULT_ANGLE)

    @property
    def archive(self) -> list[Individual]:
        """Every non-dominated individual met, knee or not, oldest first."""
        return list(self._members)

    @property
    def items(self) -> list[Individual]:
        """The knee front, best knee first."""
        if not self._members:
            return []
        cone = self._cone()
        key = (cone.angle, *cone.bounds.low, *cone.bounds.high)
        if self._view is None or self._view[0] != key:
            rows = np.flatnonzero(cone.front(self._points))
            front = cone.bounds.normalise(self._points[rows])
            self._view = key, [self._members[row] for row in rows[best_first(front, front_knee_angles(front))]]
        return self._view[1]

    @property
    def keys(self) -> list[Any]:
        """The fitnesses of the knee front; the best comes last, as in DEAP's halls of fame."""
        return [individual.fitness for individual in reversed(self.items)]

    def _cone(self) -> Cone:
        if self._bounds is not None:
            return Cone(self.angle, given_bounds(self._bounds, len(self._signs), self._signs))
        followed = self._rule.cone if isinstance(self._rule, AngleStrategy) else self._run_cone
        return Cone(self.angle, followed.bounds if followed else own_range(self._points))

    def __len__(self) -> int:
        return len(self.items)

    def __bool__(self) -> bool:
        return bool(self._members)

    def __getitem__(self, index: int | slice) -> Any:
        return self.items[index]

    def __iter__(self) -> Iterator[Individual]:
        return iter(self.items)

    def __str__(self) -> str:
        return str(self.items)
