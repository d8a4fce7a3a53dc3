"""Local knees: every bulge of a front, not only the best."""

import moocore
import numpy as np
from numpy.typing import ArrayLike

from kneedeap.knees.cones import best_first, front_knee_angles
from kneedeap.knees.scaling import Indices, as_points, bounds_for, finite_rows


def find_knees(F: ArrayLike, bounds: ArrayLike | None = None) -> Indices:
    """The row numbers of the local knees of `F`, best first."""
    points = as_points(F)
    rows = finite_rows(points)
    rows = rows[moocore.is_nondominated(points[rows])]
    if len(rows) == 0:
        return rows
    front = bounds_for(points[rows], bounds).normalise(points[rows])
    angles = front_knee_angles(front)
    knees = []
    for row in best_first(front, angles):
        near = np.linalg.norm(front - front[row], axis=1) < 0.1
        near[row] = False
        if (angles[near] < angles[row]).all() and front[row].min() > 0:
            knees.append(row)
    return rows[knees]
