"""Any front as a table to plot: DEAP individuals, a hall of fame, or an array of minimised objectives."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from kneedeap.knees.scaling import Floats, as_points, finite_rows
from kneedeap.report.layout import unit_scale
from kneedeap.text import printable
from kneedeap.tools.fitness import read_scores

Front = Iterable[Any]


class FrontTable(NamedTuple):
    """Objectives are negated where they are maximised, so that lower is better in every column."""

    points: Floats
    chosen: Floats
    signs: Floats
    labels: list[str]

    def scaled(self) -> tuple[Floats, Floats]:
        """The points and the chosen ones, from 0 for the best in each objective to 1 for the worst."""
        both = unit_scale(np.vstack([self.points, self.chosen]))
        return both[: len(self.points)], both[len(self.points) :]


def read_front(front: Front, chosen: Front, labels: Sequence[str] | None) -> FrontTable:
    """Infeasible solutions, and those with a value that is not finite, are left out."""
    points, signs, usable = _read(front)
    if not usable.size:
        raise ValueError("The front has no feasible solution with finite objectives, so there is nothing to plot.")
    count = points.shape[1]
    if labels is None:
        labels = list(getattr(front, "columns", ())) or [f"f{column}" for column in range(1, count + 1)]
    if isinstance(labels, str) or len(labels) != count:
        raise ValueError(f"labels is {labels!r}. Give one name for each of the {count} objectives.")
    names = [printable(str(label), keep="\n") for label in labels]
    return FrontTable(points[usable], _chosen(chosen, points, signs, usable), signs, names)


def _are_individuals(items: list[Any]) -> bool:
    return bool(items) and hasattr(items[0], "fitness")


def _listed(front: Front) -> list[Any]:
    # A data frame iterates over its columns' names.
    return list(front.to_numpy() if hasattr(front, "to_numpy") else front)


def _read(front: Front) -> tuple[Floats, Floats, np.ndarray]:
    items = _listed(front)
    if _are_individuals(items):
        scores = read_scores(items)
        return scores.points, scores.signs, scores.usable
    points = as_points(items, "The front")
    return points, np.ones(points.shape[1]), finite_rows(points)


def _chosen(chosen: Front, points: Floats, signs: Floats, usable: np.ndarray) -> Floats:
    items = _listed(chosen)
    if all(isinstance(item, int | np.integer) and not isinstance(item, bool) for item in items):
        rows = np.array(items, dtype=int)
        if (wrong := rows[~np.isin(rows, [*usable, *(usable - len(points))])]).size:
            raise ValueError(f"Row {wrong[0]} is not a feasible, finite solution among the front's {len(points)} rows.")
        return points[rows]
    if not _are_individuals(items) and np.ndim(items) != 2:
        raise ValueError("Mark solutions by their row numbers, as individuals, or as rows of objective values.")
    marked, own_signs, kept = _read(items)
    if marked.shape[1] != points.shape[1]:
        raise ValueError(f"The marked solutions have {marked.shape[1]} objectives and the front has {points.shape[1]}.")
    return marked[kept] * own_signs * signs
