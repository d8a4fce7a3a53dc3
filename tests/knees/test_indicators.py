import moocore
import numpy as np
import pytest

from kneedeap import hdist, hypervolume
from tests.knees.helpers import bowl, normalised, sphere, union_volume


@pytest.mark.parametrize("objectives", [1, 2, 3, 5, 7, 12])
def test_small_fronts_are_exact(objectives):
    points = np.random.default_rng(objectives).random((8, objectives))
    assert hypervolume(points, 1.1) == pytest.approx(union_volume(points, 1.1), rel=1e-9)


@pytest.mark.parametrize(("objectives", "count", "error"), [(6, 260, 0.005), (7, 100, 0.005), (10, 27, 0.02)])
@pytest.mark.parametrize("shape", [bowl, sphere])
def test_large_fronts_are_repeatable_and_within_the_stated_error(shape, objectives, count, error):
    points = shape(count, objectives)
    ref = points.max(axis=0) + 0.1 * np.ptp(points, axis=0)
    assert hypervolume(points, ref) == pytest.approx(moocore.hypervolume(points, ref=ref), rel=error)
    assert hypervolume(points, ref, samples=999) == hypervolume(points, ref, samples=999)


def test_rows_that_are_broken_or_beyond_the_reference_add_nothing():
    assert hypervolume([[1, 1], [np.nan, 0], [-np.inf, 1], [0, 3]], [2, 2]) == 1
    assert hypervolume([[3, 3]], 2) == hypervolume([], 2) == 0


@pytest.mark.parametrize("ref", [[1, 2, 3], np.nan, [1, np.inf]])
def test_a_bad_reference_is_refused(ref):
    with pytest.raises(ValueError, match="ref is"):
        hypervolume([[0, 0]], ref)


def test_hdist_is_the_formula_in_any_units():
    front = bowl(10, 3)
    scaled = normalised(front)
    assert hdist(front[:3], front) == pytest.approx(0.7 * union_volume(scaled[:3], 1.1) / union_volume(scaled, 1.1))


def test_hdist_of_nothing_and_of_everything_is_zero():
    front = bowl(10, 3)
    assert hdist([], front) == hdist(front, front) == hdist(front, []) == 0


def test_hdist_is_not_changed_by_a_constant_objective():
    front = bowl(10, 2)
    padded = np.column_stack([front, np.full(10, 4.0)])
    assert hdist(padded[:2], padded) == pytest.approx(hdist(front[:2], front))


def test_hdist_refuses_other_columns():
    with pytest.raises(ValueError, match="same columns"):
        hdist([[0, 0, 0]], bowl(5, 2))


@pytest.mark.parametrize("objectives", [11, 20, 40])
def test_many_objectives_are_within_the_stated_error(objectives):
    points, samples = 1 - sphere(13, objectives), 16_384
    estimate = hypervolume(points, 1.1, samples=samples)
    assert estimate == pytest.approx(union_volume(points, 1.1), rel=(13 / samples) ** 0.5, abs=0)
    assert estimate == hypervolume(points, 1.1, samples=samples)
