"""A fitness with constraints, and the reading of any DEAP fitness into arrays."""

import math
import struct
from collections.abc import Sequence
from itertools import starmap
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from deap import base

from kneedeap.knees.scaling import Floats, Indices

Individual = Any
"""Anything with a DEAP fitness in its `fitness` attribute."""


class ConstrainedFitness(base.Fitness):
    """A fitness base with a `violation`: 0 for a feasible solution, and more the worse it breaks the rules.

    Feasible beats infeasible and less violation beats more, in comparisons and in `dominates`. Set `values` and
    `violation` in either order; `del fitness.values` clears both. In `eaKneeMuPlusLambda`, `toolbox.evaluate`
    may return `(values, violation)`.
    """

    violation: float = 0.0

    def __init__(self, values: Sequence[float] = (), violation: float = 0.0) -> None:
        if self.weights is None or len(values):
            super().__init__(values)
        if violation:
            self.violation = violation

    def delValues(self) -> None:
        self.wvalues = ()
        self.violation = 0.0

    def setValues(self, values: Sequence[float]) -> None:
        weights = self.weights
        if len(values) != len(weights):
            raise ValueError(f"The fitness values are {values!r}. Give {len(weights)}, one per weight.")
        self.wvalues = tuple(map(mul, values, weights))

    values = property(base.Fitness.getValues, setValues, delValues)

    @property
    def feasible(self) -> bool:
        return self.valid and self.violation <= 0

    def dominates(self, other: base.Fitness, obj: slice = slice(None)) -> bool:
        mine, theirs = violation_of(self), violation_of(other)
        return mine < theirs if mine or theirs else super().dominates(other, obj)

    def __le__(self, other: base.Fitness) -> bool:
        return _standing(self) <= _standing(other)

    def __lt__(self, other: base.Fitness) -> bool:
        return _standing(self) < _standing(other)

    def __eq__(self, other: object) -> bool:
        return _standing(self) == _standing(other) if isinstance(other, base.Fitness) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.wvalues)

    def __deepcopy__(self, memo: dict[int, Any]) -> "ConstrainedFitness":
        twin = object.__new__(type(self))
        twin.__dict__ = self.__dict__.copy()
        return twin

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.values!r}, violation={self.violation!r})"


def _standing(fitness: base.Fitness) -> tuple[float, tuple[float, ...]]:
    return -violation_of(fitness), fitness.wvalues


def violation_of(fitness: base.Fitness) -> float:
    """0 if `fitness` is feasible, else how far it is from that. Reads DEAP's `constraint_violation` too."""
    amount = getattr(fitness, "violation", None)
    if amount is None:
        amounts = getattr(fitness, "constraint_violation", None)
        amount = 0.0 if amounts is None else np.maximum(np.asarray(amounts, dtype=float), 0.0).sum()
    return math.inf if math.isnan(amount) else max(float(amount), 0.0)


def is_evaluated(fitness: base.Fitness) -> bool:
    """DEAP's own constrained fitness marks an infeasible solution by violations without values."""
    return bool(fitness.wvalues) or (getattr(fitness, "violation", None) != 0 and violation_of(fitness) > 0)


def record_evaluation(fitness: base.Fitness, result: Any) -> None:
    """Store what `toolbox.evaluate` returned: the objective values, or `(values, violation)`."""
    objectives = len(fitness.weights)
    length = len(result) if type(result) is tuple else _length(result)
    if length == 2 and not isinstance(result[0], float) and _length(result[0]) == objectives:
        result, violation = result
        if hasattr(fitness, "violation"):
            fitness.violation = violation
        elif hasattr(fitness, "constraint_violation"):
            fitness.constraint_violation = tuple(np.atleast_1d(violation).tolist())
        else:
            raise ValueError("evaluate returned a violation. Base the fitness on kneedeap.ConstrainedFitness.")
    elif length != objectives:
        raise ValueError(f"evaluate returned {result!r}. Return a tuple of {objectives} value(s), one per weight.")
    fitness.values = result


def _length(value: Any) -> int | None:
    try:
        return len(value)
    except TypeError:
        return None


class Scores(NamedTuple):
    """The fitnesses of some individuals, a row each."""

    points: Floats
    """Objective values in the user's units, negated where they are maximised."""
    violations: Floats
    signs: Floats
    """-1 for each maximised objective, 1 for each minimised one."""
    usable: Indices
    """The rows that are feasible and finite."""


def read_scores(individuals: Sequence[Individual]) -> Scores:
    """Read one or more evaluated individuals."""
    fitnesses = [individual.fitness for individual in individuals]
    weights = np.array(fitnesses[0].weights, dtype=float)
    if not (len(weights) and weights.all() and np.isfinite(weights).all()):
        raise ValueError(
            f"The fitness weights are {tuple(weights.tolist())}; a zero weight gives its objective no direction. "
            "Use a negative number to minimise and a positive one to maximise, or leave the objective out."
        )
    rows = [fitness.wvalues for fitness in fitnesses]
    if set(map(len, rows)) != {len(weights)}:
        rows = [_checked_row(fitness, place, len(weights)) for place, fitness in enumerate(fitnesses)]
    packed = b"".join(starmap(struct.Struct(f"{len(weights)}d").pack, rows))  # twice as fast as NumPy's readers
    points = np.frombuffer(packed).reshape(len(rows), -1) / -np.abs(weights)
    violations = _read_violations(fitnesses)
    usable = violations == 0
    if not np.isfinite(points).all():
        usable &= np.isfinite(points).all(axis=1)
    return Scores(points, violations, -np.sign(weights), np.flatnonzero(usable))


def _read_violations(fitnesses: list[base.Fitness]) -> Floats:
    if isinstance(fitnesses[0], ConstrainedFitness):
        amounts = np.array([fitness.violation for fitness in fitnesses], dtype=float)
        return np.where(np.isnan(amounts), np.inf, np.maximum(amounts, 0.0))
    if hasattr(fitnesses[0], "constraint_violation") or hasattr(fitnesses[0], "violation"):
        return np.array([violation_of(fitness) for fitness in fitnesses])
    return np.zeros(len(fitnesses))


def _checked_row(fitness: base.Fitness, place: int, objectives: int) -> tuple[float, ...]:
    if not is_evaluated(fitness):
        raise ValueError(f"Individual {place} has not been evaluated. Set its fitness.values before selecting.")
    if len(fitness.wvalues) not in (0, objectives):
        raise ValueError(f"Individual {place} has {len(fitness.wvalues)} objectives, the first has {objectives}.")
    return fitness.wvalues or (math.nan,) * objectives
