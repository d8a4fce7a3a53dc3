import random

import numpy as np
import pytest
from deap import tools

from kneedeap import cxPerChromosome, mutPerChromosome
from kneedeap.tools import varCrossThenMutate
from tests.tools.helpers import make_toolbox, start


def swap(first, second):
    return second, first


def reverse(chromosome):
    return (chromosome[::-1],)


def test_each_chromosome_gets_its_own_operator():
    first, second = [[1, 2], "ab", [5]], [[3, 4], "cd", [6]]
    children = cxPerChromosome(first, second, [tools.cxOnePoint, swap, None])
    assert children == ([[1, 4], "cd", [5]], [[3, 2], "ab", [6]])
    assert children[0] is first
    assert mutPerChromosome(first, [None, reverse, reverse]) == ([[1, 4], "dc", [5]],)


def test_the_rows_of_an_array_do_not_overwrite_each_other():
    first, second = cxPerChromosome(np.zeros((2, 2)), np.ones((2, 2)), [tools.cxOnePoint, swap])
    assert (first.tolist(), second.tolist()) == ([[0, 1], [1, 1]], [[1, 0], [0, 0]])
    assert mutPerChromosome(first, [reverse, None])[0].tolist() == [[1, 0], [1, 1]]


def test_indpb_is_the_chance_for_each_chromosome():
    random.seed(0)
    assert 250 < mutPerChromosome(["ab"] * 1000, [reverse] * 1000, indpb=0.3)[0].count("ba") < 350
    assert 250 < cxPerChromosome([0] * 1000, [1] * 1000, [swap] * 1000, indpb=0.3)[0].count(1) < 350


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="2 chromosomes but there are 1 operators"):
        cxPerChromosome([[1]], [[1], [2]], [swap])
    with pytest.raises(ValueError, match="indpb is 2"):
        mutPerChromosome([[1]], [reverse], indpb=2)


@pytest.mark.parametrize(("cxpb", "mutpb"), [(0, 0), (1, 0), (0, 1), (1, 1)])
def test_breeding_leaves_the_parents_and_forgets_changed_fitnesses(cxpb, mutpb):
    parents = start(size=3)
    for parent in parents:
        parent.fitness.values = 1, 1
    offspring = varCrossThenMutate(parents, make_toolbox(), 7, cxpb, mutpb)
    assert [child.fitness.valid for child in offspring] == [cxpb == mutpb == 0] * 7
    assert len(set(map(id, offspring + parents))) == 10
    assert parents == start(size=3)
