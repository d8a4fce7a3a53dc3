import copy
import pickle

import numpy as np
import pytest
from deap import algorithms, tools

from kneedeap import AdaptiveAngle, KneeFront, selKneeNSGA2
from kneedeap.benchmarks import DEB2DK
from tests.tools.helpers import Constrained, DeapConstrained, Individual, evolve, make_toolbox, numbers, scored, start


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda fitness: pickle.loads(pickle.dumps(fitness))])
def test_it_survives_cloning_and_pickling(duplicate):
    fitness = Constrained((1, 2), violation=3)
    twin = duplicate(fitness)
    assert (twin.values, twin.violation, twin.feasible) == ((1, 2), 3, False)
    assert len({twin, fitness}) == 1
    del twin.values
    assert (twin.valid, twin.violation, fitness.violation) == (False, 0, 3)


def test_feasible_beats_infeasible_and_less_violation_beats_more():
    ranked = [Constrained((1, 1)), Constrained((5, 5)), Constrained((0, 0), 1), Constrained((-1, -1), 2)]
    for place, better in enumerate(ranked):
        for worse in ranked[place + 1 :]:
            assert better > worse and better >= worse and worse < better and better != worse
            assert better.dominates(worse) and not worse.dominates(better)


def test_deaps_operators_respect_it():
    individuals = scored([(0, 0), (9, 9), (0, 0)], violations=[2, 0, 1])
    assert numbers(tools.selBest(individuals, 3)) == numbers(tools.selNSGA2(individuals, 3)) == [1, 2, 0]


def test_a_wrong_number_of_values_is_refused():
    with pytest.raises(ValueError, match="one per weight"):
        Constrained((1, 2, 3))


def test_deaps_constrained_fitness_is_accepted_with_or_without_values():
    individuals = [Individual([number], DeapConstrained) for number in range(3)]
    for individual, broken in zip(individuals, [(True, True), (False, False), (True, False)], strict=True):
        individual.fitness.constraint_violation = broken
    individuals[0].fitness.values, individuals[1].fitness.values = (0, 0), (9, 9)
    assert numbers(selKneeNSGA2(individuals, 3)) == [1, 2, 0]


def narrow_problem(genes):
    return DEB2DK(1)(genes), max(0.0, genes[1] + genes[2] - 0.02)


@pytest.mark.parametrize("fitness", [Constrained, DeapConstrained])
@pytest.mark.parametrize("angle", [135, AdaptiveAngle()])
def test_an_all_infeasible_population_makes_progress(fitness, angle):
    hall = KneeFront()
    population, logbook = evolve(make_toolbox(angle, narrow_problem), 40, fitness=fitness, halloffame=hall, stall=5)
    assert (logbook[0]["feasible"], logbook[0]["front_size"], logbook[-1]["feasible"]) == (0, 0, 24)
    assert hall
    assert all(narrow_problem(each)[1] == 0 for each in [*population, *hall.archive])


def limited(genes):
    return DEB2DK(1)(genes), max(0.0, genes[0] - 0.3) + max(0.0, genes[1] - 0.3)


def per_constraint(genes):
    return DEB2DK(1)(genes), np.array([genes[0] - 0.3, genes[1] - 0.3])


def without_values(genes):
    objectives, violation = limited(genes)
    return None if violation else objectives, violation


@pytest.mark.parametrize("evaluate", [limited, per_constraint, without_values])
def test_a_violation_returned_by_evaluate_works_in_deaps_loop(evaluate):
    population = start(fitness=Constrained)
    algorithms.eaMuPlusLambda(population, make_toolbox(135, evaluate), 24, 24, 0.5, 0.4, 10, verbose=False)
    assert all(each.fitness.feasible and max(each[:2]) <= 0.3 for each in population)


@pytest.mark.parametrize("fitness", [Constrained, DeapConstrained])
@pytest.mark.parametrize("evaluate", [per_constraint, without_values])
def test_each_form_of_a_violation_gives_the_same_run(evaluate, fitness):
    expected = evolve(make_toolbox(135, limited), 5, fitness=Constrained)
    assert evolve(make_toolbox(135, evaluate), 5, fitness=fitness) == expected


def test_violations_set_per_constraint_are_added_up():
    individuals = scored([(0, 0), (0, 0), (9, 9)], violations=[[2, 2], [3, -9], [-1, 0]])
    assert numbers(selKneeNSGA2(individuals, 3)) == [2, 1, 0]
    assert [each.fitness.feasible for each in individuals] == [False, False, True]


def test_a_feasible_solution_needs_values():
    with pytest.raises(ValueError, match="no values and no violation"):
        Constrained().values = None, 0
