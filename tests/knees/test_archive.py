import moocore
import numpy as np
import pytest

from kneedeap.knees.archive import PointArchive
from tests.knees.helpers import bowl, normalised


@pytest.mark.parametrize("objectives", [1, 2, 7])
def test_a_roomy_archive_is_the_front_of_all_it_was_shown(objectives):
    stream = np.random.default_rng(0).integers(0, 30, (3000, objectives)).astype(float)
    archive = PointArchive(10_000)
    for batch in np.split(stream, 30):
        archive.update(batch)
    assert sorted(archive.points.tolist()) == sorted(stream[moocore.is_nondominated(stream)].tolist())
    assert archive.update(stream) == 0


def test_a_full_archive_keeps_the_ends_the_knee_and_the_count():
    stream, archive = bowl(2000, 4), PointArchive(100)
    for batch in np.split(stream, 40):
        archive.update(batch)
        assert len(archive.points) <= 100
    assert archive.counts.sum() == 2000
    assert (archive.points.min(axis=0) == stream.min(axis=0)).all()
    assert stream[normalised(stream).sum(axis=1).argmin()].tolist() in archive.points.tolist()
