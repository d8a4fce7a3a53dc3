"""The checker's crews, coverage and dependencies."""

import pytest

from tests.mission.helpers import Field, errand, only_fault


def test_a_point_task_is_not_left_while_open():
    field = Field()
    field.task("t", field.shape((100, 0)), duration_s=10)
    field.fly("a").to(100, 0).work("t", (150, 0), (100, 0)).land()
    assert only_fault(field) == "task: task t: a is 50.0 m away while the task is open"


def test_work_is_not_interrupted():
    field = Field()
    field.task("t", field.shape((100, 0)))
    field.fly("a").to(100, 0).work("t", hold=5).add(5, "loiter").add(5, "work", task="t").land()
    assert field.faults()[0] == "task: task t: a breaks off its work and comes back to it"


def pair(first_ends_at=(1000, 500), **more):
    """`a` and `b` meet the two ends of a line and fly towards its middle, at different levels."""
    field = Field()
    field.task("t", field.shape((1000, 0), (1000, 1000)), **{"max_vehicles": 2} | more)
    field.mission["vehicles"][1]["type"] = "kite"
    share = first_ends_at[1]
    field.fly("a", at=30).to(1000, 0).work("t", first_ends_at, hold=100 - share / 10).land()
    field.fly("b").to(1000, 1000).work("t", first_ends_at, hold=share / 10).land()
    return field


def test_crews():
    assert pair(duration_s=200).faults() == []
    assert "2 vehicles work on it, but it takes at most 1" in only_fault(pair(max_vehicles=1))
    assert "a flies 100 m of its path, not an equal share of 500 m" in only_fault(pair((1000, 100)))
    field = pair()
    field.plan["tasks"][0]["vehicles"] = ["a"]
    assert only_fault(field) == "task: task t: b works on it but is not listed"


def test_a_sensor_limits_speed_at_work_only():
    field = pair()
    field.mission["sensors"]["camera"]["max_speed_mps"] = 5
    assert [fault.split(" ahead")[0] for fault in field.faults()] == [
        f"flight: {name} is too fast: 49.90 s" for name in "ab"
    ]


def test_a_line_is_flown_to_its_end():
    field = Field()
    field.task("t", field.shape((0, 0), (1000, 0)))
    field.fly("a").work("t", (900, 0)).land()
    assert only_fault(field) == "task: task t: 9.5% of its line is not flown"


def test_an_area_is_swept_but_for_the_zones_that_bind_its_crew():
    field = Field()
    field.task("t", field.box(0, -50, 1000, 250))
    field.fly("a").work("t", (1000, 0), (1000, 100), (0, 100)).land()
    assert only_fault(field) == "task: task t: 33.3% of its area is not swept"
    field.zone(field.box(-100, 200, 1100, 300), floor_m=60)
    assert field.faults() == []
    field.mission["no_fly_zones"][0]["floor_m"] = 150  # binds the kite only
    assert only_fault(field) == "task: task t: 33.3% of its area is not swept"


def test_an_area_under_a_zone_is_not_done_from_afar():
    field = errand()
    field.mission["tasks"][0]["geometry"] = field.box(2000, -50, 2100, 50)
    field.zone(field.box(1500, -500, 2500, 500))
    assert only_fault(field) == "task: task t: a works 1000.0 m away from it"


ALLEN = {
    "before": (0, 5), "meets": (0, 10), "overlaps": (5, 15), "starts": (10, 15), "during": (13, 17),
    "finishes": (15, 20), "equals": (10, 20), "after": (25, 30), "met_by": (20, 30), "overlapped_by": (15, 25),
    "started_by": (10, 25), "contains": (5, 25), "finished_by": (5, 20),
}  # fmt: skip


@pytest.mark.parametrize("truth", ALLEN)
def test_exactly_one_allen_relation_holds_between_two_intervals(truth):
    field = Field()
    for name, vehicle, (start, end) in (("t", "a", ALLEN[truth]), ("u", "b", (10, 20))):
        field.task(name, field.shape(field.homes[vehicle]))
        field.fly(vehicle, at=start).work(name, hold=end - start).land()
    relations = [*ALLEN, "same_vehicle", "different_vehicle"]
    field.mission["dependencies"] = [
        {"first": "t", "relation": name, "second": "u", "gap_s": 2 * (name not in ("meets", "met_by", "equals"))}
        for name in ALLEN
    ] + [{"first": "t", "relation": name, "second": "u"} for name in relations[-2:]]
    assert set(relations) - {fault.split()[2] for fault in field.faults()} == {truth, "different_vehicle"}


def test_gaps_and_vehicle_relations_on_one_vehicle():
    field = Field()
    field.task("t", field.shape((100, 0)))
    field.task("u", field.shape((200, 0)))
    field.fly("a").to(100, 0).work("t").to(200, 0).work("u").land()
    field.mission["dependencies"] = [
        {"first": "t", "relation": "before", "second": "u", "gap_s": 12},
        {"first": "t", "relation": "same_vehicle", "second": "u"},
        {"first": "t", "relation": "different_vehicle", "second": "u"},
    ]
    assert field.faults() == [
        "dependency: t before u is broken by 2.00 s",
        "dependency: t different_vehicle u is broken: both have a",
    ]
