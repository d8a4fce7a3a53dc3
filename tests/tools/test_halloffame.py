import pickle

import numpy as np
import pytest

from kneedeap import AdaptiveAngle, KneeFront
from tests.knees.helpers import normalised, pairwise_fronts
from tests.tools.helpers import evolve, make_toolbox, numbers, scored, values


@pytest.mark.parametrize("angle", [90, 120, 180])
def test_it_holds_the_cone_front_of_all_it_met_best_first(angle):
    points = np.random.default_rng(0).random((80, 4))
    hall, individuals = KneeFront(angle, bounds=[(-1, 0)] * 4), scored(-points, [1] * 4)
    for first in range(0, 80, 10):
        hall.update(individuals[first : first + 10])
    assert set(numbers(hall)) == pairwise_fronts(points, angle)[0]
    assert set(numbers(hall.archive)) == pairwise_fronts(points, 90)[0]
    assert hall[0][0] == points.sum(axis=1).argmin()
    assert hall.keys[::-1] == [each.fitness for each in hall]


def test_it_holds_no_twins_nothing_infeasible_and_nothing_broken():
    hall = KneeFront(90)
    rows = [(0, 2), (0, 2), (-0.0, 2), (1, 1), (0, 0), (float("nan"), 0)]
    for _ in range(2):
        hall.update(scored(rows, violations=[0, 0, 0, 0, 1, 0]))
    assert sorted(values(hall)) == [(0, 2), (1, 1)]


def test_members_are_copies():
    hall, individuals = KneeFront(), scored([(1, 1)])
    hall.update(individuals)
    individuals[0][0] = "changed"
    del individuals[0].fitness.values
    assert (numbers(hall), values(hall)) == ([0], [(1, 1)])


def test_it_follows_the_runs_final_angle():
    hall = KneeFront()
    _, logbook = evolve(make_toolbox(AdaptiveAngle()), 20, halloffame=hall)
    assert hall.angle == logbook[-1]["angle"]
    front = pairwise_fronts(normalised(values(hall.archive)), hall.angle)[0]
    assert len(hall) == pytest.approx(len(front), abs=1)  # the strategy's bounds may be a few generations old
    assert values(pickle.loads(pickle.dumps(hall))) == values(hall)


def test_empty_and_cleared():
    hall = KneeFront()
    hall.update([])
    assert (len(hall), list(hall), bool(hall)) == (0, [], False)
    hall.update(scored([(1, 1)]))
    with pytest.raises(ValueError, match="another problem"):
        hall.update(scored([(1, 1, 1)]))
    hall.clear()
    hall.update(scored([(1, 1, 1)]))
    assert values(hall) == [(1, 1, 1)]
