"""Each rule is broken once, by a known amount, in a plan that is otherwise legal."""

import math

import pytest

from tests.mission.helpers import Field, errand


def only_fault(field):
    (fault,) = field.faults()
    return fault


def test_figures_equal_a_hand_calculation():
    verdict = errand().verdict()
    fuel = 220 * 0.1 + 60 * 0.5
    assert verdict.faults == []
    assert verdict.objectives == pytest.approx(
        {"cost": 7 + 2.8 + 1.2, "makespan": 280, "risk": 50 / 3, "vehicles": 1, "fuel": fuel, "flight_time": 280}
        | {"distance": 2000}
    )
    assert verdict.flights["a"] == pytest.approx((0, 280, fuel, 1 - fuel / 1000, 2000, 11))
    assert verdict.risk_terms == pytest.approx((0, 0.5, 0))
    assert verdict.closest is None


def test_fuel_risk_is_the_way_from_comfort_to_reserve():
    field = errand()
    field.mission["vehicles"][0]["fuel"] = 52 + 325
    assert field.verdict().risk_terms.fuel == pytest.approx(0.5)


def test_stated_objectives_are_compared_only_on_request():
    field = errand()
    field.plan["objectives"] = field.verdict().objectives
    assert field.verdict(claims=True).faults == []
    field.plan["objectives"]["distance"] = 1997
    del field.plan["objectives"]["risk"]
    assert [fault.message for fault in field.verdict(claims=True).faults] == [
        "risk is not stated; the tracks give 16.6667",
        "distance is stated as 1997, but the tracks give 2000",
    ]


@pytest.mark.parametrize(
    ("part", "change", "expected"),
    [
        ("vehicle", {"available_from_s": 3}, "flight: a takes off 3.00 s before"),
        ("vehicle", {"available_until_s": 279}, "flight: a lands 1.00 s after"),
        ("vehicle", {"fuel": 200}, "fuel: a lands with 14.8% of its fuel, 2 kg short"),
        ("type", {"max_flight_time_s": 279.5}, "limit: a is airborne 0.50 s longer"),
        ("type", {"max_distance_m": 1990}, "limit: a flies 10.0 m farther"),
        ("type", {"climb_rate_mps": 4}, "flight: a changes level 2.50 s sooner"),
        ("type", {"sensors": ["thermal"]}, "task: task t: a does not carry sensor camera"),
        ("task", {"sensors": ["thermal"]}, "task: task t: it is done with sensor camera, but needs thermal"),
        ("task", {"duration_s": 61}, "task: task t: it is left 1.00 s too soon"),
        ("task", {"earliest_start_s": 112}, "task: task t: it starts 2.00 s before"),
        ("task", {"latest_end_s": 169}, "task: task t: it ends 1.00 s after"),
        ("entry", {"end_s": 175}, "task: task t: a works from 110.00 to 170.00 s, but the task runs"),
        ("entry", {"vehicles": ["a", "b"]}, "task: task t: b is listed, but its track shows no work"),
        ("entry", {"vehicles": ["a", "a"]}, "form: task t lists a vehicle twice"),
        ("flight", {"station": "hut"}, "station: a names station hut"),
        (2, {"t_s": 109, "activity": "transit"}, "flight: a is too fast: 0.90 s ahead"),
        (2, {"activity": "loiter"}, "flight: a moves 1000.00 m while loitering"),
        (2, {"activity": "climb"}, "flight: a moves 1000.00 m while changing level"),
        (2, {"alt_m": 52}, "flight: a is 2.00 m off the altitude of profile slow"),
        (-1, {"alt_m": 1}, "flight: a ends at an altitude of 1 m"),
        (1, {"profile": "fast"}, "flight: a changes profile from fast to slow within a leg"),
        (0, {"activity": "work"}, "form: a: its track starts at work"),
        (2, {"profile": "warp"}, "form: a: track point 3 uses profile warp"),
        (2, {"profile": None}, "form: a: track point 3 needs both"),
        (3, {"task": None}, "form: a: track point 4 is at work but names no task"),
        (3, {"task": "u"}, "form: a: track point 4 names task u"),
        (3, {"t_s": 100}, "form: a: time runs back 10.000 s"),
        (3, {"lat": 91}, "form: a: track point 4 has an impossible"),
        (3, {"t_s": 1e308}, "form: a: track point 4 has an impossible"),
        (3, {"lat": -45, "lon": -170}, "form: a: its track goes 20,004 km"),
        ("flight", {"track": []}, "form: a: its track has fewer than two points"),
        ("flight", {"vehicle": "c"}, "form: the mission has no vehicle c"),
        ("entry", {"sensor": "sonar"}, "form: task t: the mission has no sensor sonar"),
        ("entry", {"id": "u"}, "form: task t is not in the plan"),
    ],
)
def test_a_breach_is_named_with_its_size(part, change, expected):
    field = errand()
    parts = {
        "vehicle": field.mission["vehicles"][0],
        "type": field.mission["vehicle_types"]["quad"],
        "task": field.mission["tasks"][0],
        "entry": field.plan["tasks"][0],
        "flight": field.plan["flights"][0],
    }
    (parts.get(part) or field.track()[part]).update(change)
    assert field.faults()[0].startswith(expected)


def test_an_empty_plan_and_repeats():
    field = errand()
    field.plan["flights"] *= 2
    field.plan["tasks"] *= 2
    assert field.faults() == ["form: task t is listed 2 times", "form: a has 2 flights, but a vehicle flies once"]
    field.plan.update(flights=[], tasks=[])
    assert only_fault(field) == "form: task t is not in the plan"


def test_a_flight_goes_from_home_to_home():
    field = errand()
    field.mission["vehicles"][0]["home"] = field.position(0, 3)
    assert field.faults() == ["flight: a starts 3.0 m from its home", "flight: a ends 3.0 m from its home"]


@pytest.mark.parametrize(("altitude", "expected"), [(95, "climbs 15.00 m above"), (0, "on the ground in mid-flight")])
def test_a_climb_stays_between_the_ground_and_the_highest_profile(altitude, expected):
    field = Field()
    field.task("t", field.shape((100, 0)))
    field.fly("a").to(100, 0).work("t").climb(altitude).climb(50).land()
    assert expected in only_fault(field)


def test_track_points_are_at_most_ten_kilometres_apart():
    field = Field()
    field.task("t", field.shape((10_100, 0)))
    field.fly("a").to(5000, 0).to(10_100, 0).work("t").land()
    assert "track points 10,100 m apart" in only_fault(field)


def test_slack_in_time_does_not_pile_up_over_many_segments():
    field = Field()
    field.task("t", field.shape((100, 0)))
    pilot = field.fly("a")
    for step in range(1, 1001):
        pilot.xy = step / 10, 0
        pilot.add(0, "transit")
    pilot.work("t").land()
    assert "too fast: 9.99 s ahead" in only_fault(field)


def test_instant_climbs_instant_work_and_loiters_are_legal():
    field = Field()
    del field.mission["vehicle_types"]["quad"]["climb_rate_mps"]
    field.task("t", field.shape((0, 0)))
    field.task("u", field.shape((0, 0)))
    field.fly("a").work("t").switch("fast").add(0, "loiter").work("u").switch("slow").land()
    field.fly("b").add(500, "loiter").land()
    field.mission["safety"] = {"terminal_s": 0}
    assert field.faults() == []


@pytest.mark.parametrize(
    ("station", "named", "expected"),
    [
        ({"range_m": 1000}, "s", None),
        ({}, None, "a has no station"),
        ({"range_m": 990}, "s", "a goes 10.0 m beyond the 990 m range of s"),
        ({"vehicle_types": ["kite"]}, "s", "a is of type quad, which station s does not accept"),
        ({"max_vehicles": 1}, "s", "station s has 2 flights but can control 1"),
    ],
)
def test_stations(station, named, expected):
    field = errand()
    field.fly("b").land()
    field.mission["stations"] = [{"id": "s", "position": field.position(0, 0), **station}]
    field.plan["flights"][0]["station"], field.plan["flights"][1]["station"] = named, "s"
    assert field.faults()[:1] == ([f"station: {expected}"] if expected else [])


@pytest.mark.parametrize("origin", [(10, 45), (179.994, -17), (-179.999, 70), (30, 89.9)])
@pytest.mark.parametrize("circle", [False, True])
def test_the_margin_is_kept_between_track_points_anywhere_on_earth(origin, circle):
    for gap, expected in [(25.5, []), (22, ["zone: a passes 22.0 m from zone z, and must stay 25 m clear"])]:
        field = errand(*origin)
        if circle:
            field.zone(field.shape((700, gap + 300)), radius_m=300)
        else:
            field.zone(field.box(690, gap, 710, 300))
        assert field.faults() == expected


def test_a_zone_binds_only_types_that_can_reach_its_floor():
    field = errand()
    field.zone(field.box(400, -50, 600, 50), floor_m=81)
    assert field.faults() == []
    field.mission["no_fly_zones"][0]["floor_m"] = 80
    assert "crosses 200.0 m of zone z" in only_fault(field)


def test_without_a_margin_a_track_may_follow_an_edge_but_not_enter():
    for south, count in [(0, 0), (-1, 1)]:
        field = errand()
        field.mission["safety"] = {"zone_margin_m": 0}
        field.zone(field.box(400, south, 600, 50))
        assert len(field.faults()) == count


def test_holes_far_zones_and_zones_that_cover_a_continent():
    field = errand()
    outer = [[-80, -60], [90, -60], [90, 80], [-80, 80], [-80, -60]]
    field.zone({"type": "Polygon", "coordinates": [outer, *field.box(-100, -100, 1100, 100)["coordinates"]]})
    antipodes = [[-175, -50], [-165, -50], [-165, -40], [-175, -40], [-175, -50]]
    field.zone({"type": "MultiPolygon", "coordinates": [[antipodes]]}, id="far")
    assert field.faults() == []
    del field.mission["no_fly_zones"][0]["geometry"]["coordinates"][1]
    assert "crosses 1000.0 m of zone z" in only_fault(field)


def test_operating_area():
    field = errand()
    field.mission["operating_area"] = field.box(-10, -10, 1000, 1010)
    assert field.faults() == []
    field.mission["operating_area"]["coordinates"] += field.box(400, -5, 430, 5)["coordinates"]
    assert only_fault(field) == "operating_area: a crosses 29.4 m of ground outside the operating area"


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


def crossing(delay, profile="slow"):
    """Two flights whose paths cross at right angles, far from any track point."""
    field = Field()
    field.task("t", field.shape((1000, 1000)))
    field.task("u", field.shape((1000, 0)))
    field.fly("a").to(1000, 1000).work("t").to(-5, 1005).land()
    field.fly("b", at=delay, profile=profile).to(1000, 0).work("u").to(1500, 1500).land()
    return field


def test_separation_is_exact_between_track_points():
    verdict = crossing(delay=4).verdict()
    assert verdict.closest.d == pytest.approx(40 / math.sqrt(2) / 50, rel=1e-4)
    assert verdict.closest.t_s == pytest.approx(10 + 50 * math.sqrt(2) + 2, rel=1e-4)
    assert verdict.faults == [
        ("separation", "a and b come within 28.3 m across and 0.0 m in height at 82.7 s (d = 0.57 < 1)")
    ]
    verdict = crossing(delay=14).verdict()
    assert verdict.faults == []
    assert verdict.risk_terms.closeness == pytest.approx((3 - 140 / math.sqrt(2) / 50) / 2, rel=1e-4)


def test_height_separates_too():
    field = crossing(delay=25 * math.sqrt(2) - 6, profile="fast")
    field.mission["safety"] = {"terminal_s": 30}
    assert field.verdict().closest[3:] == pytest.approx((0, 30), abs=0.01)
    assert field.faults() == []


@pytest.mark.parametrize("safety", [{"separation_m": 0}, {"terminal_s": 90}])
def test_separation_can_be_off_or_left_to_the_ground_crew(safety):
    field = crossing(delay=0)
    assert field.faults()
    field.mission["safety"] = safety
    assert field.faults() == []
