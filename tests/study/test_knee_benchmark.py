import runpy

import numpy as np
import pytest

from kneedeap.benchmarks import DEB2DK
from tests.study.helpers import ROOT


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(ROOT / "scripts" / "benchmark_knee_search.py"))


def test_a_missed_knee_and_a_stray_solution_each_show_in_their_own_distance(script):
    knees, span = np.array([[0, 80.0], [6, 0]]), np.array([10, 100])
    assert script["score"](knees[:1], knees, span) == pytest.approx((1, 0.5, 0))
    assert script["score"](np.vstack([knees, [9, 0]]), knees, span) == pytest.approx((3, 0, 0.1))


def test_a_wide_cone_ends_nearer_the_knee_than_nsga2(script):
    problem = DEB2DK(K=1)
    span = np.ptp(problem.front(200), axis=0)
    pareto, cone = (
        script["score"](script["evolve"](problem, rule, 1, 30, 40), problem.knees(), span)
        for rule in ("nsga2", "fixed150")
    )
    assert cone[2] < pareto[2]
