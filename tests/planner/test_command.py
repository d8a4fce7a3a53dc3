import csv
import json
import os
import signal
import subprocess
import sys

import pytest

from tests.planner.helpers import MISSIONS, errands

FOURTH = MISSIONS / "mission_04.json"
SCRIPT = [sys.executable, MISSIONS.parent / "scripts" / "run_mission.py", FOURTH]
QUICK = ["--population", "24", "--generations", "3"]


def test_plan_writes_three_files_that_check_accepts(cli, tmp_path):
    run = cli("plan", FOURTH, "--out", tmp_path / "new", "--plans", 3, "--prefer", "makespan=3,risk", *QUICK)
    assert run.code == 0
    assert "Plan 3" in run.out
    assert "Searching" in run.err
    assert sorted(path.name for path in (tmp_path / "new").iterdir()) == ["logbook.csv", "plans.json", "report.html"]
    rows = list(csv.DictReader((tmp_path / "new" / "logbook.csv").read_text().splitlines()))
    assert [row["gen"] for row in rows] == ["0", "1", "2", "3"]
    assert cli("check", FOURTH, tmp_path / "new" / "plans.json").code == 0


def test_the_script_writes_the_same_bytes_in_another_process(cli, tmp_path):
    cli("plan", FOURTH, "--out", tmp_path / "here", *QUICK)
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    subprocess.run([*SCRIPT, "--out", tmp_path / "there", *QUICK], check=True, capture_output=True, env=environment)
    assert (tmp_path / "here" / "plans.json").read_bytes() == (tmp_path / "there" / "plans.json").read_bytes()


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_writes_the_plans(cli, tmp_path):
    with subprocess.Popen(
        [*SCRIPT, "--out", tmp_path, "--time-limit", "600"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits SIG_IGN
    ) as process:
        next(line for line in process.stderr if line.startswith("Searching"))
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    assert json.loads((tmp_path / "plans.json").read_text())["stop_reason"] == "interrupted"
    assert cli("check", FOURTH, tmp_path / "plans.json").code == 0


def test_no_plan_exits_3_and_writes_nothing(cli, tmp_path):
    (tmp_path / "mission.json").write_text(json.dumps(errands((1000, 0), sensors=["lidar"]).mission))
    run = cli("plan", tmp_path / "mission.json", "--out", tmp_path / "out")
    assert (run.code, run.out) == (3, "")
    assert "lidar" in run.err
    assert not (tmp_path / "out").exists()


def test_plans_left_by_an_earlier_run_are_pointed_out(cli, tmp_path):
    (tmp_path / "mission.json").write_text(json.dumps(errands((1000, 0), sensors=["lidar"]).mission))
    (tmp_path / "plans.json").write_text("earlier")
    assert "earlier run" in cli("plan", tmp_path / "mission.json", "--out", tmp_path).err
    assert (tmp_path / "plans.json").read_text() == "earlier"


def test_the_mission_is_never_written_over(cli, tmp_path):
    (tmp_path / "plans.json").write_bytes(FOURTH.read_bytes())
    assert cli("plan", tmp_path / "plans.json", "--out", tmp_path).code == 2
    assert (tmp_path / "plans.json").read_bytes() == FOURTH.read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--prefer", "cost=much"], "makespan=3,risk=1"),
        (["--prefer", "cost=1,cost=2"], "twice"),
        (["--out", FOURTH / "inside"], "cannot be written"),
        (["--algorithm", "best"], "adaptive, golden, fixed, nsga2"),
    ],
)
def test_bad_arguments_exit_2_before_the_search(cli, tmp_path, arguments, message):
    run = cli("plan", FOURTH, "--out", tmp_path, *arguments)
    assert run.code == 2
    assert message in run.err
    assert "Searching" not in run.err


def test_a_full_disk_under_the_output_is_an_error_not_a_traceback(cli, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(sys.stdout, "write", disk_full)
    run = cli("check", FOURTH)
    assert run.code == 2
    assert "No space left" in run.err
