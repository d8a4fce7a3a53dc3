"""The cone angle whose front has the highest HDist."""

from functools import cache

import numpy as np

from kneedeap.knees.cones import WIDEST_ANGLE, front_knee_angles
from kneedeap.knees.indicators import REFERENCE
from kneedeap.knees.scaling import Floats

_DIRECTIONS = 1024


def best_angle(front: Floats) -> float:
    """The HDist-maximising angle for normalised points, none of which dominates another.

    The fronts of all angles are the leading runs of the points sorted by knee angle. The answer lies midway
    between the knee angles of the last point kept and the first left out, where a small change alters nothing.
    """
    angles = front_knee_angles(front)
    order = np.argsort(-angles, kind="stable")
    angles, front = angles[order], front[order]
    sizes = np.flatnonzero(angles[:-1] - angles[1:] > 1e-6) + 1
    if len(sizes) == 0:
        return WIDEST_ANGLE
    scores = (1 - sizes / len(front)) * _leading_volumes(front, sizes)
    size = sizes[scores.argmax()]
    return float(angles[size - 1] + angles[size]) / 2


def _leading_volumes(front: Floats, sizes: np.ndarray) -> Floats:
    """Numbers in proportion to the hypervolume of `front[:size]` for each size."""
    objectives = front.shape[1]
    depth = np.maximum(REFERENCE - front, 0.0).astype(np.float32)
    inverses = _inverse_directions(objectives)
    reach = depth[:, :1] * inverses[0]
    for objective in range(1, objectives):
        np.minimum(reach, depth[:, objective, None] * inverses[objective], out=reach)
    reach = np.maximum.accumulate(reach, axis=0)[sizes - 1]
    return (reach.astype(float) ** objectives).mean(axis=1)


@cache
def _inverse_directions(objectives: int) -> np.ndarray:
    directions = np.abs(np.random.default_rng(0).normal(size=(objectives, _DIRECTIONS)))
    return (np.linalg.norm(directions, axis=0) / directions).astype(np.float32)
