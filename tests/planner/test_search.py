import math
import random
from itertools import permutations, product

import moocore
import numpy as np
import pytest

from kneedeap.formats.mission_file import load_mission, parse_mission
from kneedeap.mission.checker import PlanChecker
from kneedeap.mission.model import OBJECTIVES
from kneedeap.mission.plans import Plan
from kneedeap.planner import plan
from kneedeap.study.generator import generate_mission
from tests.planner.helpers import MISSIONS, QUICK, errands

PLACES = [(1500, -300), (900, 1600), (-700, 400)]


def small_field():
    field = errands(*PLACES, duration_s=30)
    field.mission["safety"] = {"separation_m": 0}
    field.mission["vehicle_types"]["quad"]["profiles"]["fast"]["fuel_per_hour"] = 1100
    return field


@pytest.fixture(scope="module")
def true_front():
    """Every plan of the small mission, flown step by step and measured by the checker."""
    field = small_field()
    checker, rows = PlanChecker(parse_mission(field.mission)), []
    for order, cut, levels in product(permutations(range(3)), range(4), product(("slow", "fast"), repeat=5)):
        field.plan = {"objectives": {}, "tasks": [], "flights": []}
        for vehicle, tour, homeward in (("a", order[:cut], levels[3]), ("b", order[cut:], levels[4])):
            if tour:
                pilot = field.fly(vehicle, profile=levels[tour[0]])
                for task in tour:
                    pilot.switch(levels[task]).to(*PLACES[task]).work(f"t{task}", hold=30)
                pilot.switch(homeward).land()
        verdict = checker.check(Plan(**field.plan), claims=False)
        assert not verdict.faults
        rows.append(values(verdict))
    rounded = np.unique(np.round(rows, 2), axis=0)
    return rounded[moocore.is_nondominated(rounded)]


def knee_of(front):
    return front[((front - front.min(axis=0)) / np.ptp(front, axis=0)).sum(axis=1).argmin()]


def values(plan):
    return [plan.objectives[name] for name in OBJECTIVES]


@pytest.mark.parametrize("algorithm", ["adaptive", "nsga2"])
def test_the_search_finds_the_true_knee(true_front, algorithm):
    plans, _ = plan(parse_mission(small_field().mission), algorithm, population=100, generations=15)
    assert len(plans) == 5
    assert values(plans[0]) == pytest.approx(knee_of(true_front), abs=0.02)


@pytest.mark.parametrize("algorithm", ["golden", "fixed"])
def test_the_papers_cones_return_pareto_optimal_plans(true_front, algorithm):
    plans, _ = plan(parse_mission(small_field().mission), algorithm, population=100, generations=25)
    for offered in plans:
        assert np.abs(true_front - values(offered)).max(axis=1).min() < 0.02


@pytest.mark.parametrize("name", OBJECTIVES)
def test_a_strong_preference_gives_the_true_optimum_first(true_front, name):
    plans, _ = plan(parse_mission(small_field().mission), prefer={name: 10}, **QUICK)
    found = [offered.objectives[name] for offered in plans]
    assert found[0] == pytest.approx(true_front[:, OBJECTIVES.index(name)].min(), abs=0.02)
    assert found == pytest.approx(sorted(found), abs=0.02)


def test_one_objective_gives_the_optimal_tours():
    chance = random.Random(3)
    places = [(chance.uniform(-3000, 3000), chance.uniform(-3000, 3000)) for _ in range(7)]
    field = errands(*places)
    field.mission |= {"objectives": ["makespan"], "safety": {"separation_m": 0}}
    del field.mission["vehicle_types"]["quad"]["climb_rate_mps"]

    def seconds(home, tour):
        return sum(map(math.dist, (home, *tour), (*tour, home))) / 20

    a, b = field.homes.values()
    best = min(
        max(seconds(a, order[:cut]), seconds(b, order[cut:])) for order in permutations(places) for cut in range(8)
    )
    (only,), _ = plan(parse_mission(field.mission))
    assert only.objectives["makespan"] == pytest.approx(best, abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_tight_missions_get_a_legal_plan(seed):
    mission = generate_mission(tasks=10, seed=seed, tight=True)
    plans, _ = plan(mission, **QUICK)
    assert not PlanChecker(mission).check(plans[0]).faults


def test_twins_on_one_pad_leave_in_turn_and_no_later_than_they_must():
    field = errands((3000, 0), (3000, 200), duration_s=600)
    field.mission["objectives"] = ["distance", "risk"]
    field.mission["vehicles"][1]["home"] = field.mission["vehicles"][0]["home"]
    del field.mission["vehicle_types"]["quad"]["profiles"]["fast"]
    field.mission["dependencies"] = [{"first": "t0", "relation": "different_vehicle", "second": "t1"}]
    plans, _ = plan(parse_mission(field.mission), **QUICK)
    first, second = sorted(flight.track[0].t_s for flight in plans[0].flights)
    assert first == 0
    assert 5 < second < 30  # 150 m at 10 m/s is clear of all risk


def test_the_guided_search_beats_the_papers_on_few_generations():
    mission = load_mission(MISSIONS / "mission_12.json")
    guided, plain = (plan(mission, algorithm, generations=8).found for algorithm in ("adaptive", "golden"))
    covered = [(guided <= row + 1e-6).all(axis=1).any() for row in plain]
    assert np.mean(covered) > 0.8


def test_a_mission_that_begins_late_in_the_day_gets_the_same_knee(true_front):
    field = small_field()
    for vehicle in field.mission["vehicles"]:
        vehicle["available_from_s"] = 50_000
    plans, _ = plan(parse_mission(field.mission), population=100, generations=15)
    assert values(plans[0]) == pytest.approx(knee_of(true_front) + [0, 50_000, 0, 0, 0, 0, 0], abs=0.02)
