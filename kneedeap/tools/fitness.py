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
    `violation` in either order; `del fitness.values` clears both. `values` may also be set to
    `(values, violation)`, so in any loop `toolbox.evaluate` may return that pair.
    """

    violation: float = 0.0

    def __init__(self, values: Sequence[float] = (), violation: float = 0.0) -> None:
        if self.weights is None or len(values):
            super().__init__(values)
        if not isinstance(violation, float) or violation:
            self.violation = violation

    def delValues(self) -> None:
        self.wvalues = ()
        self.violation = 0.0

    def setValues(self, values: Sequence[float]) -> None:
        weights = self.weights
        if len(values) == 2 and _has_violation(values, len(weights)):
            record_evaluation(self, values)
        elif len(values) == len(weights):
            self.wvalues = tuple(map(mul, values, weights))
        else:
            raise ValueError(f"The fitness values are {values!r}. Give {len(weights)}, one per weight.")

    values = property(base.Fitness.getValues, setValues, delValues)

    @property
    def feasible(self) -> bool:
        return self.valid and violation_of(self) == 0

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
        amount = getattr(fitness, "constraint_violation", None)
    amount = amount if isinstance(amount, float | int) else _total(amount)
    return math.inf if math.isnan(amount) else max(float(amount), 0.0)


def _total(amounts: Any) -> float:
    """The sum of the positive ones of a violation per constraint."""
    return 0.0 if amounts is None else float(np.maximum(np.asarray(amounts, dtype=float), 0.0).sum())


def is_evaluated(fitness: base.Fitness) -> bool:
    """DEAP's own constrained fitness marks an infeasible solution by violations without values."""
    return bool(fitness.wvalues) or violation_of(fitness) > 0


def record_evaluation(fitness: base.Fitness, result: Any) -> None:
    """Store what `toolbox.evaluate` returned: the objective values, or `(values, violation)`."""
    objectives = len(fitness.weights)
    if _has_violation(result, objectives):
        result, violation = result
        if hasattr(fitness, "violation"):
            fitness.violation = violation if isinstance(violation, float | int) else _total(violation)
        elif hasattr(fitness, "constraint_violation"):
            fitness.constraint_violation = tuple(np.atleast_1d(violation).tolist())
        else:
            raise ValueError("evaluate returned a violation. Base the fitness on kneedeap.ConstrainedFitness.")
        if result is None or len(result) == 0:
            if violation_of(fitness) == 0:
                raise ValueError("evaluate returned no values and no violation. A feasible solution needs values.")
            fitness.wvalues = ()
            return
    elif _length(result) != objectives:
        raise ValueError(f"evaluate returned {result!r}. Return a tuple of {objectives} value(s), one per weight.")
    fitness.values = result


def _has_violation(result: Any, objectives: int) -> bool:
    """Whether `result` is `(values, violation)`. An infeasible solution's values may be None or empty."""
    if _length(result) != 2:
        return False
    first, _ = result
    return not isinstance(first, float) and (first is None or _length(first) in (0, objectives))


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
    pack = struct.Struct(f"{len(weights)}d").pack  # twice as fast as NumPy's readers
    try:
        packed = b"".join(starmap(pack, rows))
    except struct.error:
        packed = b"".join(pack(*_numbers(row, place)) for place, row in enumerate(rows))
    points = np.frombuffer(packed).reshape(len(rows), -1) / -np.abs(weights)
    violations = _read_violations(fitnesses)
    usable = violations == 0
    if not np.isfinite(points).all():
        usable &= np.isfinite(points).all(axis=1)
    return Scores(points, violations, -np.sign(weights), np.flatnonzero(usable))


def _read_violations(fitnesses: list[base.Fitness]) -> Floats:
    if isinstance(fitnesses[0], ConstrainedFitness):
        listed = [fitness.violation for fitness in fitnesses]
        if set(map(type, listed)) <= {float, int, np.float64}:
            amounts = np.array(listed, dtype=float)
            return np.where(np.isnan(amounts), np.inf, np.maximum(amounts, 0.0))
    if hasattr(fitnesses[0], "constraint_violation") or hasattr(fitnesses[0], "violation"):
        return np.array([violation_of(fitness) for fitness in fitnesses])
    return np.zeros(len(fitnesses))


def _numbers(row: tuple[Any, ...], place: int) -> list[float]:
    """Objective values among which are arrays of one number, as a model's prediction is."""
    try:
        return [float(np.asarray(value).item()) for value in row]
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"Individual {place} has the weighted values {row!r}. Give real numbers.") from None


def _checked_row(fitness: base.Fitness, place: int, objectives: int) -> tuple[float, ...]:
    if not is_evaluated(fitness):
        raise ValueError(f"Individual {place} has not been evaluated. Set its fitness.values before selecting.")
    if len(fitness.wvalues) not in (0, objectives):
        raise ValueError(f"Individual {place} has {len(fitness.wvalues)} objectives, the first has {objectives}.")
    return fitness.wvalues or (math.nan,) * objectives
