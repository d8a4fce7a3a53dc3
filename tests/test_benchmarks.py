import math

import moocore
import numpy as np
import pytest

from kneedeap.benchmarks import CKP, DEB2DK, DEB3DK, DO2DK

HALF = math.sqrt(0.5)


@pytest.mark.parametrize(
    ("problem", "variables", "expected"),
    [
        (DEB2DK(1), [0.5, 0, 0], (4 * HALF, 4 * HALF)),
        (DEB2DK(2), [0, 1, 0], (0, 5.5 * 8)),
        (CKP(2), [1, 0], (6.5, 0)),
        (DO2DK(1), [0.5, 0], (4 * (1 - HALF), 4 * (1 - HALF))),
        (DO2DK(1, s=2), [1, 0], (9.5 * (1 - math.sin(5 * math.pi / 16)), 9.5)),
        (DEB3DK(1), [0.5, 0.5, 1], (15, 15, 30 * HALF)),
    ],
)
def test_analytic_values(problem, variables, expected):
    assert problem(variables) == pytest.approx(expected, abs=1e-12)


def test_knees_are_the_minima_of_the_radius():
    assert DEB2DK(1).knees() == pytest.approx(np.array([[4 * HALF, 4 * HALF]]))
    assert [len(problem.knees()) for problem in (DEB2DK(4), CKP(3), DO2DK(4, 1), DEB3DK(3))] == [4, 3, 4, 9]


def test_fronts_are_seeded_and_non_dominated():
    front = DEB3DK(2).front(300, seed=4)
    assert front.shape == (300, 3)
    assert moocore.is_nondominated(front).all()
    assert (front == DEB3DK(2).front(300, seed=4)).all()


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="K is 0"):
        CKP(0)
    with pytest.raises(ValueError, match="at least 2"):
        DEB3DK()([0.5])
