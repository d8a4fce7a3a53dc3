"""The checker's zones, operating area and separation."""

import math

import pytest

from kneedeap.mission.checker import PlanChecker
from kneedeap.mission.model import Mission
from kneedeap.mission.plans import Plan
from tests.mission.helpers import Field, errand, only_fault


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


@pytest.mark.parametrize("origin", [(179.994, -17), (-179.999, 70), (179.9999, 0)])
def test_shapes_across_the_180th_meridian_take_the_short_way(origin):
    field = Field(*origin)
    field.task("line", field.shape((-900, 0), (900, 0)))
    field.task("area", field.box(-900, 60, 900, 140))
    field.zone(field.box(-900, 300, 900, 400))
    field.fly("a").to(-900, 0).work("line", (900, 0)).to(900, 100).work("area", (-900, 100)).land()
    as_written = PlanChecker(Mission(**field.mission))  # the reader would cut the zone along the meridian
    assert as_written.check(Plan(**field.plan), claims=False).faults == []
    field.fly("b", at=900).to(0, 200).land()
    (fault,) = as_written.check(Plan(**field.plan), claims=False).faults
    assert fault.message.startswith("b crosses") and "zone z" in fault.message


@pytest.mark.parametrize(
    ("origin", "ring"),
    [
        ((10, 45), [[-180, 40], [180, 40], [180, 50], [-180, 50]]),
        ((10, 45), [[-179, -89], [179, -89], [179, 89], [-179, 89]]),
        ((30, 88), [[0, 85], [120, 85], [-120, 85]]),
        ((30, 88), [[-180, 85], [-60, 85], [60, 85], [180, 85], [180, 90], [-180, 90]]),
    ],
)
def test_bands_masks_and_caps_are_read_as_drawn(origin, ring):
    field = errand(*origin)
    field.zone({"type": "Polygon", "coordinates": [ring]})
    (fault,) = PlanChecker(Mission(**field.mission)).check(Plan(**field.plan), claims=False).faults
    assert "crosses 1000.0 m of zone z" in fault.message


def test_ground_that_a_ring_winds_round_twice_stays_closed():
    field = errand()
    turns = [math.tau * 2 * corner / 5 for corner in range(6)]
    star = field.shape(*((500 + 5000 * math.cos(turn), 5000 * math.sin(turn)) for turn in turns))
    field.zone({"type": "Polygon", "coordinates": [star["coordinates"]]})
    (fault,) = PlanChecker(Mission(**field.mission)).check(Plan(**field.plan), claims=False).faults
    assert "crosses 1000.0 m of zone z" in fault.message
