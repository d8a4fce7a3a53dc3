"""Survivor and mating selection under cone domination."""

import random
from collections.abc import Sequence
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from kneedeap.knees.cones import DEFAULT_ANGLE, Cone
from kneedeap.knees.crowding import crowding_distances, first_occurrences
from kneedeap.knees.scaling import Bounds, Floats, Indices, given_bounds, own_range
from kneedeap.tools.fitness import Individual, Scores, read_scores
from kneedeap.tools.run import current_run
from kneedeap.tools.strategy import Angle, AngleStrategy, resolve_angle


def selKneeNSGA2(
    individuals: Sequence[Individual], k: int, angle: Angle = DEFAULT_ANGLE, bounds: ArrayLike | None = None
) -> list[Individual]:
    """Choose min(k, n) of `individuals`, best first: by cone front, then by crowding distance.

    `angle` is degrees (90 is NSGA-II) or a strategy, which takes one step. `bounds` is (low, high) per objective
    in the user's units; without it, the range of the run if a strategy or the loop tracks it, else of these
    individuals. Repeats of a fitness follow all distinct feasible solutions; then come the infeasible ones, by
    violation; NaN and infinite objectives are last. Sets `fitness.crowding_dist` of those chosen.
    """
    rule, run = resolve_angle(angle), current_run.get()
    if run is not None:
        if isinstance(rule, AngleStrategy) and rule is not run.rule:
            rule.reset()
        run.rule = rule
    if _checked_count(k) == 0 or len(individuals) == 0:
        return []
    scores = read_scores(individuals)
    given, points = _given(bounds, scores), scores.points[scores.usable]
    cone = None
    if len(points) and isinstance(rule, AngleStrategy):
        cone = rule.step(points, given, k // 10 if run is None else run.elites)
    elif len(points):
        cone = _standing_cone(rule, given or (run.range.bounds if run else None), points)
    if run is not None:
        run.cone, run.given_bounds = cone, given

    order, crowding = survival_order(scores, cone, k)
    chosen = [individuals[row] for row in order.tolist()]
    # Backwards, so that an object listed twice keeps the distance of its better place.
    for individual, distance in zip(chosen[::-1], crowding[order[::-1]].tolist(), strict=True):
        individual.fitness.crowding_dist = distance
    return chosen


def sortConeNondominated(
    individuals: Sequence[Individual],
    k: int,
    angle: Angle = DEFAULT_ANGLE,
    bounds: ArrayLike | None = None,
    first_front_only: bool = False,
) -> list[list[Individual]]:
    """The leading cone fronts that hold at least `k` individuals, as `deap.tools.sortNondominated` gives them.

    Infeasible individuals follow in one front per violation, and NaN or infinite objectives in a last one.
    A strategy is read, not stepped.
    """
    rule = resolve_angle(angle)
    if _checked_count(k) == 0 or len(individuals) == 0:
        return []
    scores = read_scores(individuals)
    ranks = _penalty_levels(scores) + len(individuals)
    if len(scores.usable):
        points = scores.points[scores.usable]
        ranks[scores.usable] = _standing_cone(rule, _given(bounds, scores), points).ranks(points)
    order = np.argsort(ranks, kind="stable")
    last = ranks[order[0 if first_front_only else min(k, len(order)) - 1]]
    order = order[ranks[order] <= last]
    fronts = np.split(order, np.flatnonzero(np.diff(ranks[order])) + 1)
    return [[individuals[row] for row in front.tolist()] for front in fronts]


def selKneeTournament(
    individuals: Sequence[Individual], k: int, angle: Angle = DEFAULT_ANGLE, bounds: ArrayLike | None = None
) -> list[Individual]:
    """The winners of `k` binary tournaments, for any k: by cone domination, then crowding distance, then chance.

    Everyone enters equally often, give or take one. Crowding distances that no selection has set are worked out.
    A strategy is read, not stepped.
    """
    rule = resolve_angle(angle)
    if _checked_count(k) == 0 or len(individuals) == 0:
        return []
    scores = read_scores(individuals)
    given, points = _given(bounds, scores), scores.points[scores.usable]
    return hold_tournaments(individuals, k, scores, _standing_cone(rule, given, points) if len(points) else None)


def hold_tournaments(individuals: Sequence[Individual], k: int, scores: Scores, cone: Cone | None) -> list[Individual]:
    count = len(individuals)
    try:
        crowding = np.array([individual.fitness.crowding_dist for individual in individuals])
    except AttributeError:
        crowding = survival_order(scores, cone, count)[1]
    generator = np.random.default_rng(random.getrandbits(64))
    entrants = np.concatenate([generator.permutation(count) for _ in range(-(-2 * k // count))])
    left, right = entrants[0 : 2 * k : 2], entrants[1 : 2 * k : 2]

    right_wins = crowding[right] > crowding[left]  # the draw has already tossed the coin for a tie
    if cone is not None:
        projected = cone.project(scores.points[scores.usable])
        places = np.zeros((count, projected.shape[1]))
        places[scores.usable] = projected
        ahead, behind = (places[right] < places[left]).any(axis=1), (places[right] > places[left]).any(axis=1)
        right_wins = np.where(ahead != behind, ahead, right_wins)
    if len(scores.usable) < count:
        levels = _penalty_levels(scores)
        right_wins = np.where(levels[right] != levels[left], levels[right] < levels[left], right_wins)
    return [individuals[row] for row in np.where(right_wins, right, left).tolist()]


def survival_order(scores: Scores, cone: Cone | None, k: int) -> tuple[Indices, Floats]:
    """The best `k` rows in order, and crowding distances that are right for those rows."""
    count, rows = len(scores.points), scores.usable
    crowding = np.zeros(count)
    order = rows
    if cone is not None and len(rows):
        points = scores.points[rows]
        ranks, distinct = cone.ranks(points), first_occurrences(points)
        contending = distinct
        if k < np.count_nonzero(distinct):
            contending = distinct & (ranks <= np.partition(ranks[distinct], k - 1)[k - 1])
        distances = crowding_distances(points[contending], ranks[contending])
        crowding[rows[contending]] = distances
        order = rows[contending][np.lexsort((-distances, ranks[contending]))]
        if len(order) < k:
            order = np.concatenate([order, rows[~distinct][np.argsort(ranks[~distinct], kind="stable")]])
    if len(order) < min(k, count):
        # Of equally bad ones the later, which are the offspring, go first: the search drifts across a plateau.
        worst_last = np.lexsort((-np.arange(count), _penalty_levels(scores)))
        order = np.concatenate([order, worst_last[len(rows) :]])
    return order[:k], crowding


def _penalty_levels(scores: Scores) -> Indices:
    """0 for usable rows, then a level per violation, then one for feasible rows with broken objectives."""
    levels = np.unique(scores.violations, return_inverse=True)[1] + 1
    levels[scores.violations == 0] = len(levels) + 1
    levels[scores.usable] = 0
    return levels


def _standing_cone(rule: float | AngleStrategy, bounds: Bounds | None, points: Floats) -> Cone:
    if isinstance(rule, AngleStrategy):
        return Cone(rule.angle, bounds or (rule.cone.bounds if rule.cone else own_range(points)))
    return Cone(rule, bounds or own_range(points))


def _given(bounds: ArrayLike | None, scores: Scores) -> Bounds | None:
    return None if bounds is None else given_bounds(bounds, len(scores.signs), scores.signs)


def _checked_count(k: int) -> int:
    if not isinstance(k, Integral) or k < 0:
        raise ValueError(f"k is {k!r}. Give a whole number, 0 or more.")
    return k
