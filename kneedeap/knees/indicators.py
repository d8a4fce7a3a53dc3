"""How good a front is: hypervolume, and HDist, which also rewards being small."""

from numbers import Integral

import moocore
import numpy as np
from numpy.typing import ArrayLike

from kneedeap.knees.scaling import Bounds, Floats, as_points, finite_rows

REFERENCE = 1.1
"""The reference point in each normalised objective: just beyond the worst, so that the ends count too."""

# By number of objectives, the most points whose exact volume takes about 50 ms, and about 1 ms.
_EXACT_UP_TO = {4: 10_000, 5: 1_500, 6: 250, 7: 90, 8: 50, 9: 35, 10: 25}
_QUICK_UP_TO = {4: 1_000, 5: 150, 6: 50, 7: 30, 8: 20, 9: 16, 10: 14}
_ALWAYS_EXACT = 12
_MOST_FOR_DIRECTIONS = 10  # objectives; with 20, directions can be 10% out
_MOST_FOR_MOOCORE = 31


def hypervolume(F: ArrayLike, ref: ArrayLike, *, samples: int = 65_536) -> float:
    """The volume that the rows of `F` dominate, up to the point `ref` (one number serves for all objectives).

    Exact up to 3 objectives, and up to 10,000 non-dominated rows in 4, 1,500 in 5, 250 in 6, 90 in 7, 50 in 8,
    35 in 9, 25 in 10 and 12 up to 31. Larger fronts are integrated along `samples` fixed directions in
    O(samples · nm): the same input gives the same result, within 0.5% up to 7 objectives and 2% up to 10.
    Above 10, fixed draws stand in for the directions, with a relative standard error under √(n / samples) / 2.
    Rows with a NaN or an infinity add nothing.

    >>> hypervolume([[0, 1], [1, 0]], ref=[2, 2])
    3.0
    """
    points, corner = as_points(F), np.asarray(ref, dtype=float)
    if len(points) == 0:
        return 0.0
    if corner.shape not in ((), (points.shape[1],)) or not np.isfinite(corner).all():
        raise ValueError(f"ref is {corner.tolist()}. Give one finite number, or {points.shape[1]}: one per objective.")
    if not isinstance(samples, Integral) or samples < 1:
        raise ValueError(f"samples is {samples!r}. Give a whole number, 1 or more.")
    points = points[finite_rows(points)]
    points = points[(points < corner).all(axis=1)]
    if points.shape[1] > _MOST_FOR_DIRECTIONS and len(points) > _ALWAYS_EXACT:
        points = points[moocore.is_nondominated(points)]
        if len(points) > _ALWAYS_EXACT:
            return _sampled_volume(corner - points, samples)
    return _volume(points, corner, _EXACT_UP_TO, samples)


def covered_volume(boxes: Floats) -> float:
    """The volume of some boxes, each given by its sides from a shared corner: exact for few, else a fair estimate."""
    return _volume(-boxes, 0.0, _EXACT_UP_TO, 4096)


def quick_volume(scaled: Floats) -> float:
    """The hypervolume of normalised points, good to a few percent: cheap enough for every generation."""
    return _volume(scaled, REFERENCE, _QUICK_UP_TO, 512)


def _volume(points: Floats, corner: Floats | float, exact_up_to: dict[int, int], samples: int) -> float:
    points = points[(points < corner).all(axis=1)]
    objectives = points.shape[1]
    if len(points) == 0:
        return 0.0
    if objectives > _MOST_FOR_MOOCORE:
        return _sampled_volume(corner - points, samples)
    limit = exact_up_to.get(objectives, _ALWAYS_EXACT)
    if objectives > 3 and len(points) > limit and exact_up_to is _EXACT_UP_TO:
        points = points[moocore.is_nondominated(points)]
    if objectives <= 3 or len(points) <= limit:
        return float(moocore.hypervolume(points, ref=np.broadcast_to(corner, objectives).copy()))
    # Evenly spread directions only sample a volume well when its sides are of one length.
    sides = corner - points.min(axis=0)
    unit = moocore.hv_approx((points - corner) / sides, ref=np.zeros(objectives), nsamples=samples)
    return float(unit * sides.prod())


def _sampled_volume(boxes: Floats, samples: int) -> float:
    """Karp and Luby's estimate: fixed draws from the boxes, by volume, each shared among the boxes that hold it."""
    generator, volumes = np.random.default_rng(0), boxes.prod(axis=1)
    if not 0 < volumes.sum() < np.inf:
        return float(volumes.sum())
    draws = boxes[generator.choice(len(boxes), samples, p=volumes / volumes.sum())]
    draws *= generator.random(draws.shape)
    holders = sum((draws <= box).all(axis=1) for box in boxes)
    return float(volumes.sum() * np.mean(1 / holders))


def hdist(S: ArrayLike, P: ArrayLike) -> float:
    """How well the few solutions `S` stand for the Pareto front `P`: (1 - |S|/|P|) · HV(S)/HV(P).

    Both are normalised by the range of `P`, with the reference point at 1.1. Higher is better. An empty `S`
    scores 0, and so does one as large as `P`.

    >>> front = [[0, 1], [0.1, 0.1], [1, 0]]
    >>> round(hdist(front[1:2], front), 3)
    0.654
    """
    chosen, front = as_points(S, "S"), as_points(P, "P")
    chosen, front = chosen[finite_rows(chosen)], front[finite_rows(front)]
    if len(chosen) and len(front) and chosen.shape[1] != front.shape[1]:
        raise ValueError(f"S has {chosen.shape[1]} objectives and P has {front.shape[1]}. Give both the same columns.")
    return hdist_of(chosen, front, quick=False)


def hdist_of(chosen: Floats, front: Floats, quick: bool) -> float:
    """`hdist` of finite points."""
    if not 0 < len(chosen) < len(front):
        return 0.0
    bounds = Bounds(front.min(axis=0), front.max(axis=0))
    bounds = bounds.or_else(Bounds(bounds.low, np.maximum(bounds.high, chosen.max(axis=0))))
    kept, whole = (
        quick_volume(scaled) if quick else hypervolume(scaled, REFERENCE)
        for scaled in (bounds.normalise(chosen), bounds.normalise(front))
    )
    return (1 - len(chosen) / len(front)) * kept / whole
