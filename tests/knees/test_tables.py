import numpy as np
import pytest

from kneedeap import find_knees, hdist, hypervolume, knee_angles, shortlist
from kneedeap.benchmarks import DEB2DK
from tests.tools.helpers import scored

FRONT = DEB2DK(np.int64(3)).front(40)
FUNCTIONS = [
    find_knees,
    lambda F: knee_angles(F)[:40],
    lambda F: shortlist(F, 3),
    lambda F: hypervolume(F, 10),
    lambda F: hdist(FRONT[:3], F),
]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_lists_iterators_and_masked_arrays_are_tables(function):
    masked = np.ma.masked_equal(np.vstack([FRONT, [-999, 1]]), -999)
    for table in (FRONT.tolist(), zip(*FRONT.T, strict=True), masked):
        assert np.array_equal(function(table), function(FRONT))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_data_frame_is_read_by_position_and_may_have_gaps(function):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame([*FRONT.tolist(), [None, 0]], index=range(141, 100, -1))
    for table in (frame, frame.astype("Float64")):
        assert np.array_equal(function(table), function(FRONT))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_genes_are_not_taken_for_objectives(function):
    with pytest.raises(ValueError, match="holds individuals"):
        function(scored(FRONT))
