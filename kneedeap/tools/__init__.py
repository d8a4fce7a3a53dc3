"""Operators to register in a DEAP toolbox."""

from kneedeap.tools.adaptive import AdaptiveAngle
from kneedeap.tools.fitness import ConstrainedFitness
from kneedeap.tools.golden import GoldenSectionAngle
from kneedeap.tools.halloffame import KneeFront
from kneedeap.tools.selection import selKneeNSGA2, selKneeTournament, sortConeNondominated
from kneedeap.tools.variation import cxPerChromosome, mutPerChromosome, varCrossThenMutate

__all__ = [
    "AdaptiveAngle",
    "ConstrainedFitness",
    "GoldenSectionAngle",
    "KneeFront",
    "cxPerChromosome",
    "mutPerChromosome",
    "selKneeNSGA2",
    "selKneeTournament",
    "sortConeNondominated",
    "varCrossThenMutate",
]
