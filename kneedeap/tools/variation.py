"""Breeding: operators for individuals made of several chromosomes, and the paper's variation."""

import random
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from kneedeap.tools.fitness import Individual

Operators = Sequence[Callable[..., Any] | None]


def cxPerChromosome(
    ind1: Individual, ind2: Individual, operators: Operators, indpb: float = 1.0
) -> tuple[Individual, Individual]:
    """Cross chromosome i of both individuals with `operators[i]`, in place, each with probability `indpb`.

    An operator is any DEAP crossover: it takes two chromosomes and returns two. None leaves a chromosome alone.
    """
    for place, operator in _drawn(operators, indpb, ind1, ind2):
        first, second = _chromosome(ind1, place), _chromosome(ind2, place)
        new_first, new_second = operator(first, second)
        _put(ind1, place, new_first)
        _put(ind2, place, new_second)
    return ind1, ind2


def mutPerChromosome(individual: Individual, operators: Operators, indpb: float = 1.0) -> tuple[Individual]:
    """Mutate chromosome i with `operators[i]`, in place, each with probability `indpb`.

    An operator is any DEAP mutation: it takes a chromosome and returns a tuple of one. None leaves it alone.
    """
    for place, operator in _drawn(operators, indpb, individual):
        (mutant,) = operator(_chromosome(individual, place))
        _put(individual, place, mutant)
    return (individual,)


def _drawn(operators: Operators, indpb: float, *individuals: Individual) -> list[tuple[int, Callable[..., Any]]]:
    if not 0 <= indpb <= 1:
        raise ValueError(f"indpb is {indpb!r}. Give a probability, from 0 to 1.")
    for individual in individuals:
        if len(individual) != len(operators):
            raise ValueError(
                f"The individual has {len(individual)} chromosomes but there are {len(operators)} operators. "
                "Give one per chromosome; None leaves a chromosome alone."
            )
    return [
        (place, operator)
        for place, operator in enumerate(operators)
        if operator is not None and (indpb == 1 or random.random() < indpb)
    ]


def _chromosome(individual: Individual, place: int) -> Any:
    # DEAP's crossovers swap slices, which on the rows of an array are views and overwrite each other.
    return (
        individual[place].tolist()
        if isinstance(individual, np.ndarray) and individual.dtype != object
        else individual[place]
    )


def _put(individual: Individual, place: int, chromosome: Any) -> None:
    if chromosome is not individual[place]:
        individual[place] = chromosome


def varCrossThenMutate(
    parents: Sequence[Individual], toolbox: Any, lambda_: int, cxpb: float, mutpb: float
) -> list[Individual]:
    """`lambda_` offspring as the paper breeds them; register it as `toolbox.vary`.

    The parents pair off in order. Each pair is cloned and crossed with probability `cxpb`, and each child is then
    mutated with probability `mutpb`, so unlike in `varOr` the two may add up to more than 1.
    """
    if lambda_ and len(parents) == 0:
        raise ValueError("There are no parents to breed from.")
    offspring: list[Individual] = []
    for place in range(0, lambda_, 2):
        children = toolbox.clone(parents[place % len(parents)]), toolbox.clone(parents[(place + 1) % len(parents)])
        crossed = random.random() < cxpb
        for child in toolbox.mate(*children) if crossed else children:
            mutated = random.random() < mutpb
            if mutated:
                (child,) = toolbox.mutate(child)
            if crossed or mutated:
                del child.fitness.values
            offspring.append(child)
    return offspring[:lambda_]
