"""The report of a real search, as `kneedeap plan` leaves it."""

import json
import re
from pathlib import Path

import pytest

from tests.report.helpers import page_data

MISSION = Path(__file__).parents[2] / "missions" / "reservoir.json"


def test_the_report_shows_the_written_plans_and_its_advice_gives_the_fast_one(cli, tmp_path):
    def run(*options):
        outcome = cli("plan", MISSION, "--out", tmp_path, "--generations", 8, "--population", 60, *options)
        assert outcome.code == 0
        assert "Searching" in outcome.err and "Searching" not in outcome.out
        plans = json.loads((tmp_path / "plans.json").read_text())["plans"]
        return [plan["objectives"]["makespan"] for plan in plans], (tmp_path / "report.html").read_text("utf-8")

    (knee,), html = run("--plans", 1)
    shown = {plan["name"]: plan["end"] for plan in page_data(html)["plans"]}
    assert shown["Plan 1"] == pytest.approx(knee, abs=0.01)
    assert shown["Fastest"] == min(shown.values()) < knee
    assert len(html.encode()) < 2_000_000

    times, html = run(*re.search(r"Need it sooner.*?<code>(.*?)</code>", html, re.S)[1].split())
    assert times[0] < min(1.1 * shown["Fastest"], knee)
    assert [plan["end"] for plan in page_data(html)["plans"]][: len(times)] == pytest.approx(times, abs=0.01)
    assert "Need it sooner" not in html
