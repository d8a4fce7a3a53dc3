import math

import numpy as np
import pytest
import shapely
from pytest import approx
from shapely import LineString, Polygon, box

from kneedeap.airspace.space import Airspace
from tests.airspace.helpers import Chart, blob, faults

ELL = box(0, 0, 2000, 2000).difference(box(500, 500, 2100, 2100))


def work_path(chart, shape, home):
    space = Airspace(chart.vehicle("v", home).task("t", shape).mission())
    path = space.layers[0].work_path(space.mission.tasks[0], 100)
    assert path is None or faults(space) == []
    return None if path is None else LineString(chart.from_plane(space, path))


def test_a_route_turns_at_the_inner_corner():
    assert Chart(0).fence(ELL).route((100, 1500), (1500, 100)) == approx(2 * math.hypot(400, 1000), abs=1)


def test_a_hole_in_the_area_is_flown_round():
    area = box(-2000, -2000, 2000, 2000).difference(box(-200, -500, 200, 300))
    assert Chart(0).fence(area).route((-1000, 0), (1000, 0)) == approx(2 * math.hypot(800, 300) + 400, abs=1)


def test_the_far_side_of_a_zone_is_taken_when_the_near_side_is_outside():
    chart = Chart(0).fence(box(-2000, -2000, 2000, 200)).zones(box(-200, -500, 200, 300))
    assert chart.route((-1000, 0), (1000, 0)) == approx(2 * math.hypot(800, 500) + 400, abs=1)


def test_a_home_on_the_edge_is_inside():
    assert Chart().fence(ELL).route((0, 250), (400, 250)) == approx(400, abs=0.1)


def track(chart, start, end):
    space = Airspace(chart.vehicle("v", start).task("t", end).mission())
    assert faults(space) == []
    routes = space.layers[0].routes([space.homes[0], space.place(space.mission.tasks[0]).coords[0]])
    return LineString(chart.from_plane(space, routes.path(0, 1)))


@pytest.mark.parametrize("start", [(100, 1500), (500, 1500), (2, 1998)])
def test_a_route_keeps_the_zone_margin_from_an_inner_corner_wherever_it_starts(start):
    assert track(Chart().fence(ELL), start, (1500, 100)).distance(shapely.Point(500, 500)) == approx(26, abs=1)


@pytest.mark.parametrize(("width", "kept"), [(60, 25), (40, 12.5), (8, 3), (2, 0)])
def test_a_narrow_neck_stays_open_with_as_much_margin_as_fits(width, kept):
    area = shapely.union_all([box(-900, -900, -100, 0), box(100, -900, 900, 0), box(-100, -width, 100, 0)])
    assert track(Chart().fence(area), (-500, -500), (500, -500)).distance(area.boundary) > kept


def test_the_margin_gives_way_before_a_long_detour():
    chart = Chart().fence(box(-2000, -3000, 2000, 365)).zones(box(-200, -2500, 200, 300))
    assert chart.route((-1000, 0), (1000, 0)) < 2200


def test_a_sweep_of_the_whole_area_keeps_the_margin_if_the_swath_allows():
    area = box(0, 0, 1000, 800)
    assert work_path(Chart().fence(area), area, (250, 250)).distance(area.boundary) > 25


def test_there_is_no_route_out_of_the_area_or_between_its_parts():
    assert Chart().fence(ELL).route((100, 100), (1000, 1000)) == math.inf
    parts = shapely.MultiPolygon([box(0, 0, 500, 500), box(600, 0, 900, 500)])
    assert Chart().fence(parts).route((100, 100), (700, 100)) == math.inf


@pytest.mark.parametrize("area", [ELL, Polygon([(0, 0), (1500, 0), (300, 900)]), shapely.Point(300, 300).buffer(620)])
def test_a_sweep_of_the_whole_area_stays_inside(area):
    path = work_path(Chart().fence(area), area, (250, 250))
    assert area.buffer(0.01).covers(path)
    assert area.difference(path.buffer(50.05)).area < 0.01 * area.area


def test_work_that_leaves_the_area_has_no_path():
    assert work_path(Chart().fence(ELL), LineString([(100, 1500), (1500, 100)]), (250, 250)) is None
    assert work_path(Chart().fence(ELL), box(0, 0, 1000, 1000), (250, 250)) is None


@pytest.mark.parametrize("seed", range(8))
def test_random_areas_are_swept_from_within(seed):
    area = blob(np.random.default_rng(seed), (0, 0), 900, corners=9)
    assert area.buffer(0.01).covers(work_path(Chart().fence(area), area, (0, 0)))
