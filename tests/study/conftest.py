import pytest

from tests.study.helpers import FAKE_TRIAL, write_mission


@pytest.fixture
def controls(tmp_path, monkeypatch):
    """Put the stand-in in the planner's place and skip the figure. Gives the folder that steers the stand-in."""
    folder = tmp_path / "controls"
    folder.mkdir()
    monkeypatch.setenv("STUDY_TEST_CONTROLS", str(folder))
    monkeypatch.setattr("kneedeap.study.runner.TRIAL", FAKE_TRIAL)
    monkeypatch.setattr("kneedeap.study.analysis.render_figure", lambda missions: b"")
    return folder


@pytest.fixture
def lake(tmp_path):
    return write_mission(tmp_path / "lake.json")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
