"""A crossover and a mutation for each chromosome. `indpb` is the chance that each gene changes."""

from random import random, randrange
from typing import Any

from kneedeap.planner.genome import random_crew
from kneedeap.planner.problem import Problem


def cross_two_point(one: list[Any], other: list[Any]) -> tuple[list[Any], list[Any]]:
    """Like DEAP's `cxTwoPoint`, which fails on a chromosome of one gene and never swaps the first."""
    first, last = int(random() * len(one)), int(random() * len(one))
    if first > last:
        first, last = last, first
    one[first : last + 1], other[first : last + 1] = other[first : last + 1], one[first : last + 1]
    return one, other


def mutate_crews(crews: list[tuple[int, ...]], problem: Problem, indpb: float) -> tuple[list[tuple[int, ...]]]:
    for task in range(len(crews)):
        if random() < indpb:
            crews[task] = random_crew(problem, task)
    return (crews,)


def mutate_by_insertion(order: list[int], indpb: float) -> tuple[list[int]]:
    for place in range(len(order)):
        if random() < indpb:
            task = order.pop(place)
            order.insert(randrange(len(order) + 1), task)
    return (order,)


def mutate_choices(genes: list[int], counts: list[int], indpb: float) -> tuple[list[int]]:
    for place in range(len(genes)):
        if random() < indpb:
            genes[place] = int(random() * counts[place])
    return (genes,)
